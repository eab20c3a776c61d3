pidmc_component(run
  SOURCES job.cpp job_changes.cpp method_phase.cpp repair.cpp runner.cpp sample_check.cpp state_query.cpp
          store.cpp summary.cpp turns.cpp verdicts.cpp verify.cpp
  USES formats decide)

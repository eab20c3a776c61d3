pidmc_component(run SOURCES job.cpp store.cpp runner.cpp method_phase.cpp turns.cpp summary.cpp verify.cpp
                        state_query.cpp sample_check.cpp job_changes.cpp repair.cpp
                USES formats decide)

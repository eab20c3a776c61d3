find_package(Python3 REQUIRED COMPONENTS Interpreter)

function(pidmc_script_test name)
  add_test(NAME ${name} COMMAND Python3::Interpreter -B ${ARGN} WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES LABELS tools TIMEOUT 900 SKIP_RETURN_CODE 77
                       ENVIRONMENT "PIDMC_CHECK_INVARIANTS=1;PIDMC=$<TARGET_FILE:pidmc>;PYTHONPATH=${PROJECT_SOURCE_DIR}/tools")
endfunction()

foreach(topic language programs liveness promela random_promela commands decide limits stats interruption file_systems batch_jobs workflows migration docs editors report install
              outputs repeating hosts)
  pidmc_script_test(${topic} -m unittest test_${topic})
endforeach()
pidmc_script_test(repair -m unittest test_repair.Repair)
if(TARGET pidmc_mpi)
  pidmc_script_test(ranks -m unittest test_ranks test_repair.RepairOnRanks)
endif()
pidmc_script_test(soak ${PROJECT_SOURCE_DIR}/tools/soak.py --kills 40)
pidmc_script_test(contest ${PROJECT_SOURCE_DIR}/tools/check_contest.py ${PIDMC_PUBLIC_NETS}/mcc --max-states 20000)
pidmc_script_test(contest_methods ${PROJECT_SOURCE_DIR}/tools/check_contest.py ${PIDMC_PUBLIC_NETS}/mcc --max-states 250 --methods 200ms)

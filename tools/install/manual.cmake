# Writes the manual page OUTPUT from the help of the program PIDMC, so that the two cannot differ.
function(help_of result)
  execute_process(COMMAND ${PIDMC} ${ARGN} --help OUTPUT_VARIABLE text COMMAND_ERROR_IS_FATAL ANY)
  set(${result}_raw "${text}" PARENT_SCOPE)
  string(REPLACE "\\" "\\e" text "${text}")
  string(REPLACE "-" "\\-" text "${text}")
  string(REPLACE "'" "\\(aq" text "${text}")
  set(${result} ".nf\n${text}.fi\n" PARENT_SCOPE)
endfunction()

help_of(overview)
set(page ".TH PIDMC 1\n.SH NAME\npidmc \\- model checker for threads that start threads\n")
string(APPEND page ".SH SYNOPSIS\n${overview}.SH COMMANDS\n")
string(REGEX MATCHALL "\n  [a-z]+   " commands "${overview_raw}")
foreach(command IN LISTS commands)
  string(STRIP ${command} command)
  help_of(details ${command})
  string(APPEND page ".SS ${command}\n${details}")
endforeach()
string(APPEND page ".SH EXIT STATUS
.IP 0\nFinished, and every property holds.
.IP 1\nA property is false, the model has an error, or a simulation fails an assertion.
.IP 2\nBad usage or bad input.
.IP 3\nStopped early with no property false; resume goes on.
.IP 4\nThe store cannot be used or written, or a started run needs more memory.
.IP 5\nFinished with no property false, but one cannot be decided.
.IP 70\npidmc caught a fault of its own.
.SH SEE ALSO\nThe tutorial and the references in ${DOCS}, and the models in ${EXAMPLES}.\n")
file(WRITE ${OUTPUT} "${page}")

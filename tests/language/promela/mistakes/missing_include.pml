// error 2:1: cannot read the included file
#include "nowhere.h"
init { skip }

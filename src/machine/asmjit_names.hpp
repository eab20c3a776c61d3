#pragma once

#include <asmjit/x86.h>

// asmjit 1.18 has renamed its functions.
#if ASMJIT_LIBRARY_VERSION >= 0x011200
#define PIDMC_NEW_LABEL new_label
#define PIDMC_IS_IMM is_imm
#define PIDMC_EMBED_LABEL_DELTA embed_label_delta
#define PIDMC_HANDLE_ERROR handle_error
#define PIDMC_SET_ERROR_HANDLER set_error_handler
#define PIDMC_LABEL_OFFSET_FROM_BASE label_offset_from_base
#else
#define PIDMC_NEW_LABEL newLabel
#define PIDMC_IS_IMM isImm
#define PIDMC_EMBED_LABEL_DELTA embedLabelDelta
#define PIDMC_HANDLE_ERROR handleError
#define PIDMC_SET_ERROR_HANDLER setErrorHandler
#define PIDMC_LABEL_OFFSET_FROM_BASE labelOffsetFromBase
#endif

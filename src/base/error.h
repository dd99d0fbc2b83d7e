/* Errors and warnings. Every error ends the run with status 1. */
#ifndef ATHENA_BASE_ERROR_H
#define ATHENA_BASE_ERROR_H

#include "base/build.h"

/* For a fault that every rank finds, such as bad input. All ranks call it and one prints.
 * If the others do not come after all, it acts as error_here(). */
_Noreturn void error_all(const char *format, ...) PRINTF_LIKE(1);

/* For a fault that only this rank knows of. It prints the rank and takes the others down. */
_Noreturn void error_here(const char *format, ...) PRINTF_LIKE(1);

/* Prints a warning, on rank 0 only. */
void error_warn(const char *format, ...) PRINTF_LIKE(1);

#endif

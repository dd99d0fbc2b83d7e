/* Refuses a binary whose compiler has taken liberties with floating point. Some do by default. */
#ifndef ATHENA_BASE_ARITHMETIC_H
#define ATHENA_BASE_ARITHMETIC_H

/* All ranks call it. */
void arithmetic_check(void);

#endif

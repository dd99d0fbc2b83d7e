/* The signals that ask a run to stop. */
#ifndef ATHENA_BASE_SIGNALS_H
#define ATHENA_BASE_SIGNALS_H

/* From now on SIGTERM, SIGINT and SIGUSR1 are only noted. */
void signals_listen(void);

/* The name of the one that this rank has received, or NULL. */
const char *signals_caught(void);

#endif

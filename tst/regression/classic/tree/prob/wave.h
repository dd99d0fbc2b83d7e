/* A user's header that has the path of one of ours. */
#define KIT_BASE 2.0

// verdict assertions: true
// verdict never_stuck: true
#define LOG(fmt, args...) printf(fmt, ##args)
init { LOG("start\n"); LOG("%d\n", 1) }

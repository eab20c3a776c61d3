/* A producer hands two jobs to a worker, which answers on the channel that comes with each job.
   The worker adds to its total in two steps, so the producer can see it too early. */
mtype = { job, done };
chan jobs = [0] of { mtype, byte, chan };
byte total;

proctype worker() {
  byte size; chan reply;
end:
  do
  :: jobs?job(size, reply) -> reply!done; total = total + size
  od
}

init {
  chan answers = [1] of { mtype };
  byte i;
  run worker();
  for (i : 1 .. 2) {
    jobs!job(i, answers);
    answers?done;
    printf("job %d is done\n", i)
  }
  assert(total == 3)
}

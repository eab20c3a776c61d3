-- examples/server.tnet as a Murphi user would write it: fixed slots, with scalarsets for symmetry.
-- With `--symmetry-reduction exhaustive` Rumur stores as many states as `auto` does.
const
  LISTENERS: 2;
  CONNECTIONS: 3;
type
  Listener: scalarset(LISTENERS);
  Slot: scalarset(CONNECTIONS);
  Phase: enum { unused, parsing, querying, answered, replying };
var
  started: array [Listener] of boolean;
  slot: array [Slot] of record phase: Phase; search: boolean; failed: boolean; owner: Listener; end;

startstate begin
  for l: Listener do started[l] := false; end;
  for s: Slot do
    slot[s].phase := unused; slot[s].search := false; slot[s].failed := false; undefine slot[s].owner;
  end;
end;

ruleset l: Listener do
  rule "start_listener" !started[l] ==> begin started[l] := true; end;
  ruleset s: Slot do
    rule "accept" started[l] & slot[s].phase = unused ==> begin slot[s].phase := parsing; slot[s].owner := l; end;
  end;
end;

ruleset s: Slot do
  ruleset choice: boolean do
    rule "dispatch" slot[s].phase = parsing ==> begin slot[s].phase := querying; slot[s].search := choice; end;
    rule "run_query" slot[s].phase = querying & (slot[s].search | !choice) ==> begin
      slot[s].phase := answered; slot[s].failed := choice;
    end;
  end;
  rule "collect" slot[s].phase = answered ==> begin slot[s].phase := replying; slot[s].search := false; end;
  rule "close" slot[s].phase = replying ==> begin
    slot[s].phase := unused; slot[s].failed := false; undefine slot[s].owner;
  end;
end;

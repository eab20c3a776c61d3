// verdict assertions: true
// verdict never_stuck: true
chan q = [4] of { byte, byte };
init {
  byte x, y;
  q!5,0; q!1,0; q!!3,1; q!!3,0;
  assert(full(q) && q?[3,0] && q??[1,_] && !q?[5,_]);
  q??5,x; q?<x,y>; assert(len(q) == 3 && x == 3 && y == 0);
  q?_,_; q?eval(x),y; assert(y == 1); q?1,0; assert(empty(q))
}

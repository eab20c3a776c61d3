" Syntax of pidmc's .tnet models. No word is reserved, so a name that equals one is coloured too.
if exists("b:current_syntax")
  finish
endif

syntax keyword tnetDeclaration const type enum place transition init var def procedure process priority fair strong
syntax keyword tnetDeclaration invariant reachable bound ltl ctl per
syntax keyword tnetStatement take read give absent reset when thread spawn exit from choose await assert atomic skip
syntax keyword tnetStatement join break continue return do
syntax keyword tnetConditional if else either or
syntax keyword tnetRepeat loop while for in forall exists
syntax keyword tnetType int bool pid symmetric record set queue of heap
syntax keyword tnetConstant true false null self root fresh any
syntax keyword tnetBuiltin count size threads alive enabled deadlock stuck min max abs
syntax keyword tnetBuiltin parent ancestor prev_sibling elder_sibling
syntax keyword tnetTemporal G F X U R AG AF AX EG EF EX
syntax match tnetNumber "\<\d[0-9_]*\>"
syntax match tnetLabel "@\k\+"
syntax region tnetName start=+"+ skip=+\\.+ end=+"+ oneline
syntax match tnetComment "//.*" contains=@Spell
syntax region tnetComment start="/\*" end="\*/" contains=@Spell

highlight default link tnetDeclaration Structure
highlight default link tnetStatement Statement
highlight default link tnetConditional Conditional
highlight default link tnetRepeat Repeat
highlight default link tnetType Type
highlight default link tnetConstant Constant
highlight default link tnetBuiltin Function
highlight default link tnetTemporal Operator
highlight default link tnetNumber Number
highlight default link tnetLabel Label
highlight default link tnetName String
highlight default link tnetComment Comment

let b:current_syntax = "tnet"

" Vim syntax file for heitml, on top of the one for HTML. A page's own tags look like HTML's.
if exists('b:current_syntax')
  finish
endif
let s:cpoptions = &cpoptions
set cpoptions&vim

runtime! syntax/html.vim
unlet! b:current_syntax
syntax case match

let s:tags = split(
      \ 'assign break callenv catch continue dbcolumn dbdatabase dbempty dbfoot dbhead dblist dbquery dbrow dbrowend '
      \ . 'dbtop dbupdate def defautoclose defbody defclass defenv defhtml defwysiwyg else elsif flashmessages for forin '
      \ . 'forsep if include includeonce inherit let mail return session shell try verbatim while writefile')
let s:nameEnd = '[-[:alnum:]_$:.@]\@!'
let s:tag = '\%(' . join(s:tags, '\|') . '\)' . s:nameEnd
let s:statementStart = '\%(\%(^\|[<;]\|\<else\s\)\s*\)\@40<='

syntax cluster heitmlExpression contains=heitmlComment,heitmlString,heitmlGroup,heitmlNumber,heitmlConstant,
      \heitmlVariable,heitmlCall,heitmlOperator
syntax match heitmlOperator contained "&\c\%(lt\|le\|gt\|ge\);\=\|&&\|||\|??\|[-+*%=!<]\|/>\@!\|\s>=\s\@="
" Between blanks and after a value, > compares, as it does in edition 3. A syntax file cannot know the edition.
syntax match heitmlOperator contained #[[:alnum:]_$)\]}"']\@1<=\%(\<else\)\@4<!\s\+>\%(\s\+\S\)\@=#
syntax match heitmlNumber contained "\<\d\+\%(\.\d\+\)\=\%([eE][-+]\=\d\+\)\=\>"
syntax match heitmlCall contained "\<\h\w*(\@="
syntax match heitmlConstant contained "\c\.\@1<!\<\%(true\|false\|null\|emptytuple\)\>"
syntax match heitmlVariable contained "\c\.\@1<!\<\%(this\|super\|parent\|creator\|ff\|se\|page\|gl\|srv\w\+\)\>"
syntax match heitmlEscape contained "\\[\\"'nrt]\|&\%(amp\|lt\|gt\|quot\|apos\|#\d\+\);"
syntax region heitmlString contained start=+\z(["']\)+ skip=+\\.+ end=+\z1+ contains=heitmlEscape
" In here, > compares.
syntax region heitmlGroup contained matchgroup=heitmlBracket start="[[({]" end="[])}]\|;\@=" contains=@heitmlExpression

execute 'syntax match heitmlKeyword contained "' . s:statementStart
      \ . '\%(?\|/\=' . s:tag . '\%(\s*[-+*/%]\==\)\@!\)"'
execute 'syntax match heitmlDefine contained "' . s:statementStart . 'def\%(env\|class\)\=\s\@="'
      \ . ' nextgroup=heitmlName skipwhite'
execute 'syntax match heitmlInclude contained "' . s:statementStart . 'include\%(once\)\=\s\@="'
      \ . ' nextgroup=heitmlFile skipwhite'
syntax match heitmlName contained "[^[:space:];>(/]\+"
syntax match heitmlFile contained +\%(name\s*=\)\@!\%([^[:space:];>"'/]\|/>\@!\)\++
syntax region heitmlComment contained start="/\*" end="\*/" contains=@Spell
syntax match heitmlComment contained "//\%(\s.*\)\=$" contains=@Spell

" Edition 1 drops these in text, and edition 2 does not. They count where they hardly are content.
syntax match heitmlTextComment "\%(^\|>\@1<=\)\s*//\%(\s.*\)\=$" contains=@Spell
syntax region heitmlTextComment start="^\s*/\*\|[[:space:]>]\@1<=/\*\%(\_s\|.*\*/\)\@=" end="\*/" contains=@Spell

" To heitml, HTML is only text, so the rest works in attributes, comments, scripts and styles too.
syntax cluster heitmlHosts contains=html.*,css.*,javaScript.*
" A < that ends its line goes on with a tag on the next, unless it stands after a blank like an operator.
execute 'syntax region heitmlTag matchgroup=heitmlBracket'
      \ . ' start="<\%(?\%(>\|xml\%(-stylesheet\)\=\_s\)\@!\|\%(\s*/\)\=' . s:tag
      \ . '\|\s\+\%(?\|els\%(e\|if\)' . s:nameEnd . '\)\)\@="'
      \ . ' start="\%(^\s*\|\S\)\@40<=<\s*$" end="/\=>"'
      \ . ' contains=@heitmlExpression,heitmlKeyword,heitmlDefine,heitmlInclude containedin=@heitmlHosts'
syntax match heitmlTagEscape "<\\/\=\h[-[:alnum:]_:]*[[:space:]/>]\@=>\=" containedin=@heitmlHosts
syntax region heitmlVerbatim matchgroup=heitmlKeyword start="<verbatim\s*>" end="</verbatim>"
      \ containedin=@heitmlHosts
syntax region heitmlInnerComment contained matchgroup=heitmlInnerComment start="<!--" end="--\+>"
      \ contains=heitmlInnerComment
syntax region heitmlTemplateComment matchgroup=heitmlTemplateComment start="<!---[->]\@!" end="--\+>"
      \ contains=heitmlInnerComment,@Spell containedin=@heitmlHosts

" A class may be one long tag.
syntax sync clear
syntax sync minlines=500

highlight default link heitmlBracket Delimiter
highlight default link heitmlCall Function
highlight default link heitmlComment Comment
highlight default link heitmlConstant Constant
highlight default link heitmlDefine Define
highlight default link heitmlEscape SpecialChar
highlight default link heitmlFile String
highlight default link heitmlInclude Include
highlight default link heitmlInnerComment Comment
highlight default link heitmlKeyword Statement
highlight default link heitmlName Function
highlight default link heitmlNumber Number
highlight default link heitmlOperator Operator
highlight default link heitmlString String
highlight default link heitmlTagEscape SpecialChar
highlight default link heitmlTemplateComment Comment
highlight default link heitmlTextComment Comment
highlight default link heitmlVariable Identifier

let b:current_syntax = 'heitml'
let &cpoptions = s:cpoptions
unlet s:cpoptions

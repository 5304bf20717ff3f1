/* The yardstick for deterministic input: an LALR parser that builds the whole tree of an
   expression, and prints 1 if there is one. */

%{
#include <stdio.h>
#include <stdlib.h>

typedef struct Node {
  int symbol;
  struct Node* children[3];
} Node;

static Node* node(int symbol, Node* first, Node* second, Node* third) {
  Node* made = malloc(sizeof(Node));
  *made = (Node){symbol, {first, second, third}};
  return made;
}

static FILE* input;
Node* tree;
static int yylex(void);
static void yyerror(const char* message) { fprintf(stderr, "%s\n", message); }
%}

%define api.value.type {Node*}

%%

S : E { tree = $1; };
E : E '+' T { $$ = node('E', $1, $2, $3); } | T { $$ = node('E', $1, NULL, NULL); };
T : T '*' F { $$ = node('T', $1, $2, $3); } | F { $$ = node('T', $1, NULL, NULL); };
F : '(' E ')' { $$ = node('F', $1, $2, $3); } | 'n' { $$ = node('F', $1, NULL, NULL); };

%%

static int yylex(void) {
  int letter = ' ';
  while (letter == ' ' || letter == '\n') letter = getc_unlocked(input);
  if (letter == EOF) return 0;
  yylval = node(letter, NULL, NULL, NULL);
  return letter;
}

int main(int count, char** arguments) {
  if (count != 2 || (input = fopen(arguments[1], "r")) == NULL) return 2;
  printf("%d\n", yyparse() == 0);
  return 0;
}

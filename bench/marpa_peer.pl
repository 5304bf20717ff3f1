# Marpa::R2 on E -> E '+' E | 'a': recognises a sum with that many operators, builds its forest,
# and prints whether it is ambiguous.

use strict;
use warnings;
use Marpa::R2;

my ($operators) = @ARGV;
my $grammar = Marpa::R2::Thin::G->new( { if => 1 } );
my ( $sum, $plus, $letter ) = map { $grammar->symbol_new() } 1 .. 3;
$grammar->start_symbol_set($sum);
$grammar->rule_new( $sum, [ $sum, $plus, $sum ] );
$grammar->rule_new( $sum, [$letter] );
$grammar->precompute();

my $recogniser = Marpa::R2::Thin::R->new($grammar);
$recogniser->earley_item_warning_threshold_set(0);
$recogniser->start_input();
for my $word ( $letter, ( $plus, $letter ) x $operators ) {
    $recogniser->alternative( $word, 1, 1 );
    $recogniser->earleme_complete();
}
my $forest = Marpa::R2::Thin::B->new( $recogniser, $recogniser->latest_earley_set() );
print $forest->ambiguity_metric() > 1 ? "ambiguous\n" : "unambiguous\n";

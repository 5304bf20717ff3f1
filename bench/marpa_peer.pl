# Marpa::R2 as a peer: marpa_peer.pl GRAMMAR SENTENCES builds each sentence's forest, and prints
# whether it has 0, 1 or many trees. The grammar is as `troupe convert` writes it.

use strict;
use warnings;
use English qw(-no_match_vars);
use Marpa::R2;

my $grammar = Marpa::R2::Thin::G->new( { if => 1 } );
my %symbols;

sub symbol {
    my ($name) = @_;
    $name =~ s/\A(['"])(.*)\1\z/ $2/xms;    # a word's key begins with a space
    return $symbols{$name} //= $grammar->symbol_new();
}

sub lines {
    my ($path) = @_;
    open my $file, '<', $path or die "$path: $ERRNO\n";
    my @lines = map { [split] } <$file>;
    close $file or die "$path: $ERRNO\n";
    return @lines;
}

sub trees {
    my @words      = @_;
    my $recogniser = Marpa::R2::Thin::R->new($grammar);
    $recogniser->earley_item_warning_threshold_set(0);
    $recogniser->start_input();

    # Marpa throws at a word that cannot come, and for a sentence without a parse.
    my $forest = eval {
        for my $word (@words) {
            $recogniser->alternative( $symbols{" $word"} // return, 1, 1 );
            $recogniser->earleme_complete();
        }
        Marpa::R2::Thin::B->new( $recogniser, $recogniser->latest_earley_set() );
    } or return '0';
    return $forest->ambiguity_metric() > 1 ? 'many' : '1';
}

my ( $start, @rules ) = lines( $ARGV[0] );
$grammar->start_symbol_set( symbol( $start->[1] ) );
for my $rule (@rules) {
    my ( $parent, undef, @children ) = @{$rule};
    $grammar->rule_new( symbol($parent), [ map { symbol($_) } @children ] );
}
$grammar->precompute();
print trees( @{$_} ), "\n" for lines( $ARGV[1] );

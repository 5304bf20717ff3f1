// Tells why a sentence has no parse, and where: the public `ParseError`.

#pragma once

#include "agents/text/lexed_text.hpp"
#include "runtime/api/parsed_input.hpp"
#include "troupe/result.hpp"

namespace troupe::detail {

ParseError diagnose(const ParsedInput& input, const ViablePrefix& prefix);
/// If it `is_only` error that is reported, it also names the unknown words after it.
ParseError diagnose(const ParsedInput& input, const text::SyntaxError& found, bool is_only = false);
/// For the `word` after `prefix` in a session's text. `input` need not have that text.
ParseError diagnose(const ParsedInput& input, const text::LexedText& lexed, ViablePrefix prefix,
                    const Word& word);

}  // namespace troupe::detail

#include "forest/queries/residues.hpp"

#include <pthread.h>

#include <boost/multiprecision/gmp.hpp>
#include <mutex>

namespace troupe::detail {

std::vector<std::uint32_t> counting_primes(std::uint32_t first, std::size_t count) {
  static std::mutex mutex;
  static std::vector<std::uint32_t> primes;
  // A forked process must not inherit the mutex from a thread that it does not have.
  constexpr auto unlock = [] { mutex.unlock(); };
  [[maybe_unused]] static const int status = pthread_atfork([] { mutex.lock(); }, unlock, unlock);
  const std::lock_guard guard(mutex);
  boost::multiprecision::mpz_int candidate = primes.empty() ? (1U << 27U) + 1 : primes.back();
  while (primes.size() < first + count) {
    candidate -= 2;
    // No composite number of this size passes GMP's test.
    if (mpz_probab_prime_p(candidate.backend().data(), 15) != 0)
      primes.push_back(candidate.convert_to<std::uint32_t>());
  }
  const auto from = primes.begin() + first;
  return {from, from + static_cast<std::ptrdiff_t>(count)};
}

std::string count_with_residues(std::span<const std::int64_t> residues) {
  using boost::multiprecision::mpz_int;
  const std::vector<std::uint32_t> primes = counting_primes(0, residues.size());
  mpz_int count = 0;
  mpz_int product = 1;
  mpz_int step;
  for (std::size_t i = 0; i < residues.size(); ++i) {
    const mpz_int prime = primes[i];
    mpz_invert(step.backend().data(), product.backend().data(), prime.backend().data());
    step *= residues[i] - count % prime;
    count += product * mpz_fdiv_ui(step.backend().data(), primes[i]);
    product *= prime;
  }
  return count.str();
}

}  // namespace troupe::detail

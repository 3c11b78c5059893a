// The channels that show a slow stage what the earlier ones believe of the surroundings.
#include "ferns/model/quantise.hpp"
#include "ferns/offline/channels.hpp"

namespace gazecore::ferns {

void compute_verdict(const std::vector<float>& belief, const SlowChannels& slow) {
  struct Sum {
    double belief = 0, count = 0;
  };
  std::vector<Sum> sums(belief.size() + 1);
  std::vector<Span> paths(static_cast<std::size_t>(slow.path.back()) + 2);  // in moments
  for (std::size_t m = 0; m < belief.size(); ++m) {
    const double on = slow.on_path[m];
    sums[m + 1] = {sums[m].belief + on * belief[m], sums[m].count + on};
    Span& path = paths[static_cast<std::size_t>(slow.path[m])];
    path = {path.size() > 0 ? path.start : static_cast<Index>(m), static_cast<Index>(m) + 1};
  }

  const Index widths[] = {slow.odd_width(250), slow.odd_width(1000), slow.odd_width(5000)};
  for (Index m = 0; m < slow.size; ++m) {
    const Byte own = slow[kVerdict][m] = share_byte(belief[static_cast<std::size_t>(m)], 1);
    const auto mean = [&](Span span) {
      const Sum &a = sums[static_cast<std::size_t>(span.start)],
                &b = sums[static_cast<std::size_t>(span.stop)];
      return b.count > a.count ? share_byte(static_cast<float>(b.belief - a.belief),
                                            static_cast<float>(b.count - a.count))
                               : own;
    };
    const auto k = static_cast<std::size_t>(slow.path[static_cast<std::size_t>(m)]);
    slow[kVerdict + 1][m] = mean(paths[k]);
    slow[kVerdict + 2][m] = mean(k > 0 ? paths[k - 1] : Span{});
    slow[kVerdict + 3][m] = mean(paths[k + 1]);
    for (int w = 0; w < 3; ++w) slow[kVerdict + 4 + w][m] = mean(slow.around(m, widths[w]));
  }
  slow.extend(kVerdict, kSlowChannels);
}

}  // namespace gazecore::ferns

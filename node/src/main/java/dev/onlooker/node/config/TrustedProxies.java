package dev.onlooker.node.config;

import dev.onlooker.monitor.fetch.AddressRange;
import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.net.InetAddress;
import java.util.ArrayList;
import java.util.List;

/** The proxies whose {@code X-Forwarded-For} is believed. */
@Internal
public record TrustedProxies(List<AddressRange> networks) {
  public static final TrustedProxies NONE = new TrustedProxies(List.of());

  static TrustedProxies read(Setting networks) {
    return new TrustedProxies(
        networks.items().stream()
            .flatMap(item -> item.as(TrustedProxies::parse).stream())
            .toList());
  }

  private static List<AddressRange> parse(String text) throws MalformedException {
    var ranges = new ArrayList<AddressRange>();
    for (String entry : text.replace("localhost", "127.0.0.1,::1").split("[,\\s]+", -1)) {
      ranges.add(
          AddressRange.parse(entry)
              .orElseThrow(
                  () ->
                      new MalformedException(
                          Text.quote(text)
                              + " is not an IP address or a range, such as 192.0.2.7 or"
                              + " 10.0.0.0/8")));
    }
    return ranges;
  }

  public boolean contains(InetAddress address) {
    return networks.stream().anyMatch(network -> network.contains(address));
  }
}

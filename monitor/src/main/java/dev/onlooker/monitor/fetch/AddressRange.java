package dev.onlooker.monitor.fetch;

import dev.onlooker.witness.wire.Internal;
import io.netty.util.NetUtil;
import java.math.BigInteger;
import java.net.InetAddress;
import java.util.Optional;

/** The addresses that share their first {@code bits} with {@code base}. */
@Internal
public record AddressRange(InetAddress base, int bits) {
  /** Reads one address, or a range in CIDR form. A name is neither, and is never looked up. */
  public static Optional<AddressRange> parse(String text) {
    String[] parts = text.split("/", 2);
    InetAddress base = NetUtil.createInetAddressFromIpAddressString(parts[0]);
    if (base == null || (parts.length == 2 && !parts[1].matches("[0-9]{1,3}"))) {
      return Optional.empty();
    }
    int width = 8 * base.getAddress().length;
    int bits = parts.length == 2 ? Integer.parseInt(parts[1]) : width;
    return bits <= width ? Optional.of(new AddressRange(base, bits)) : Optional.empty();
  }

  public boolean contains(InetAddress address) {
    byte[] ours = base.getAddress();
    byte[] theirs = address.getAddress();
    return ours.length == theirs.length
        && new BigInteger(1, ours).xor(new BigInteger(1, theirs)).bitLength()
            <= 8 * ours.length - bits;
  }
}

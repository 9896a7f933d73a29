package dev.onlooker.monitor.watch;

import dev.onlooker.monitor.entries.source.EntryFormat;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import io.netty.util.NetUtil;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Optional;
import java.util.regex.Pattern;

/**
 * An IP address, or a range of them.
 *
 * @param bits how many leading bits of {@code base} an address must share, out of 128
 */
public record IpItem(String written, Address base, int bits) implements WatchItem {
  static final int WIDTH = 128;

  /** An IPv6 address, or an IPv4 address mapped into IPv6. */
  public record Address(long high, long low) {
    private static final long MAPPED = 0xffffL << 32;
    private static final int LONGEST = 45;

    /** Netty also takes brackets, zones and leading zeros, with which a DNS name could pass. */
    private static final Pattern STRICT =
        Pattern.compile(
            "(?:[\\p{XDigit}:]*:)?(?:0|[1-9]\\d{0,2})(?:\\.(?:0|[1-9]\\d{0,2})){3}"
                + "|\\p{XDigit}*:[\\p{XDigit}:]*");

    static Optional<Address> of(byte[] bytes) {
      ByteBuffer in = ByteBuffer.wrap(bytes);
      return switch (bytes.length) {
        case 4 -> Optional.of(new Address(0, MAPPED | Integer.toUnsignedLong(in.getInt())));
        case 16 -> Optional.of(new Address(in.getLong(), in.getLong()));
        default -> Optional.empty();
      };
    }

    static Optional<Address> parse(String text) {
      if (text.length() > LONGEST || !STRICT.matcher(text).matches()) {
        return Optional.empty();
      }
      int tail = text.lastIndexOf(':') + 1;
      if (tail > 0 && text.contains(".")) {
        // Netty reads a dotted end only after a few prefixes.
        return parse(text.substring(tail))
            .map(v4 -> "%x:%x".formatted(v4.low >> 16 & 0xffff, v4.low & 0xffff))
            .flatMap(groups -> parse(text.substring(0, tail) + groups));
      }
      return Optional.ofNullable(NetUtil.createByteArrayFromIpAddressString(text))
          .flatMap(Address::of);
    }

    boolean isV4() {
      return high == 0 && low >>> 32 == MAPPED >>> 32;
    }

    /** With all but its first bits cleared. */
    Address prefix(int bits) {
      return new Address(high & mask(bits), low & mask(bits - Long.SIZE));
    }

    private static long mask(int bits) {
      return bits <= 0 ? 0 : -1L << (Long.SIZE - Math.min(bits, Long.SIZE));
    }

    @Override
    public String toString() {
      byte[] bytes = ByteBuffer.allocate(16).putLong(high).putLong(low).array();
      return NetUtil.bytesToIpAddress(isV4() ? Arrays.copyOfRange(bytes, 12, 16) : bytes);
    }
  }

  /** Reads an address, or a range in CIDR form. */
  public static IpItem parse(String written) throws MalformedException {
    String[] parts = written.split("/", 2);
    String bare = parts[0].replaceFirst("^\\[(.*)]$", "$1");
    Address address =
        Address.parse(bare)
            .orElseThrow(
                () ->
                    new MalformedException(
                        Text.quote(written)
                            + " is not an IP address or range, such as 192.0.2.7, 192.0.2.0/24 or"
                            + " 2001:db8::/32"));
    int width = bare.contains(":") ? WIDTH : Integer.SIZE;
    if (parts.length == 2
        && (!parts[1].matches("\\d{1,3}") || Integer.parseInt(parts[1]) > width)) {
      throw new MalformedException(
          Text.quote(written) + " must have a number from 0 to " + width + " after its slash");
    }
    int bits = parts.length == 2 ? WIDTH - width + Integer.parseInt(parts[1]) : WIDTH;
    return new IpItem(written, address.prefix(bits), bits);
  }

  @Override
  public boolean canMatch(EntryFormat format) {
    return format == EntryFormat.CT;
  }
}

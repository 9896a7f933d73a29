package dev.onlooker.monitor.watch;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Optional;

/**
 * RFC 3492, with no mapping of characters. {@link java.net.IDN} maps them as of 2003, and so turns
 * faß.de into fass.de, which is somebody else's domain.
 */
final class Punycode {
  private static final String PREFIX = "xn--";
  private static final String DIGITS = "abcdefghijklmnopqrstuvwxyz0123456789";
  private static final int BASE = 36;
  private static final int FIRST_BIAS = 72;

  /** Both directions take quadratic time, and no real label comes near this. */
  private static final int LONGEST = 1024;

  private Punycode() {}

  /** A lower-case label as DNS has it, or empty if it claims to be Punycode and is not. */
  static Optional<String> toAscii(String label) {
    if (!label.startsWith(PREFIX) && isAscii(label)) {
      return Optional.of(label);
    }
    if (label.length() > LONGEST) {
      return Optional.empty();
    }
    return label.startsWith(PREFIX)
        ? decode(label.substring(PREFIX.length()))
            .map(decoded -> isAscii(decoded) ? decoded : encode(decoded))
        : Optional.of(encode(label));
  }

  static boolean isAscii(String text) {
    for (int i = 0; i < text.length(); i++) {
      if (text.charAt(i) >= 0x80) {
        return false;
      }
    }
    return true;
  }

  private static String encode(String label) {
    int[] points = label.codePoints().toArray();
    var out = new StringBuilder(PREFIX);
    Arrays.stream(points).filter(c -> c < 0x80).forEach(out::appendCodePoint);
    int basic = out.length() - PREFIX.length();
    out.append(basic > 0 ? "-" : "");
    int done = basic;
    int bias = FIRST_BIAS;
    int reached = 0x80;
    long delta = 0;
    for (int wanted : Arrays.stream(points).filter(c -> c >= 0x80).distinct().sorted().toArray()) {
      delta += (long) (wanted - reached) * (done + 1);
      for (int c : points) {
        if (c < wanted) {
          delta++;
        } else if (c == wanted) {
          writeNumber(delta, bias, out);
          bias = adapt(delta, done + 1, done == basic);
          delta = 0;
          done++;
        }
      }
      delta++;
      reached = wanted + 1;
    }
    return out.toString();
  }

  private static void writeNumber(long number, int bias, StringBuilder out) {
    long left = number;
    for (int k = BASE; left >= threshold(k, bias); k += BASE) {
      int t = threshold(k, bias);
      out.append(DIGITS.charAt((int) (t + (left - t) % (BASE - t))));
      left = (left - t) / (BASE - t);
    }
    out.append(DIGITS.charAt((int) left));
  }

  private static Optional<String> decode(String text) {
    int hyphen = text.lastIndexOf('-');
    if (hyphen == 0) {
      return Optional.empty();
    }
    var points = new ArrayList<Integer>();
    text.substring(0, Math.max(0, hyphen)).codePoints().forEach(points::add);
    long point = 0x80;
    long place = 0;
    int bias = FIRST_BIAS;
    for (int at = hyphen + 1; at < text.length(); place++) {
      long before = place;
      long weight = 1;
      for (int k = BASE; ; k += BASE) {
        int digit = at < text.length() ? DIGITS.indexOf(text.charAt(at++)) : -1;
        place += digit * weight;
        if (digit < 0 || place > Integer.MAX_VALUE) {
          return Optional.empty();
        }
        if (digit < threshold(k, bias)) {
          break;
        }
        weight *= BASE - threshold(k, bias);
      }
      int size = points.size() + 1;
      bias = adapt(place - before, size, before == 0);
      point += place / size;
      place %= size;
      if (point > Character.MAX_CODE_POINT || (point >= 0xd800 && point <= 0xdfff)) {
        return Optional.empty();
      }
      points.add((int) place, (int) point);
    }
    var decoded = new StringBuilder();
    points.forEach(decoded::appendCodePoint);
    return Optional.of(decoded.toString());
  }

  private static int threshold(int k, int bias) {
    return Math.max(1, Math.min(26, k - bias));
  }

  private static int adapt(long delta, int count, boolean isFirst) {
    long scaled = delta / (isFirst ? 700 : 2);
    scaled += scaled / count;
    int k = 0;
    for (; scaled > 455; k += BASE) {
      scaled /= BASE - 1;
    }
    return (int) (k + BASE * scaled / (scaled + 38));
  }
}

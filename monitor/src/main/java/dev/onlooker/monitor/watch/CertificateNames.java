package dev.onlooker.monitor.watch;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.witness.wire.MalformedException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.StringJoiner;
import java.util.function.Consumer;

/**
 * The DNS names and addresses that some client might take a certificate to be for, by Cert
 * Spotter's rules. A name comes out in lower-case ASCII.
 */
final class CertificateNames {
  /** Stands for a label that cannot be read, and matches any. */
  static final String UNREADABLE = "<unparsable>";

  private final Set<String> domains = new LinkedHashSet<>();
  private final Set<IpItem.Address> addresses = new LinkedHashSet<>();

  static CertificateNames of(X509 certificate) {
    var names = new CertificateNames();
    certificate.commonNameElements().forEach(names::addCommonName);
    certificate.altNameElements().forEach(names::addAltName);
    return names;
  }

  Set<String> domains() {
    return domains;
  }

  Set<IpItem.Address> addresses() {
    return addresses;
  }

  List<String> all() {
    var all = new ArrayList<>(domains);
    addresses.forEach(address -> all.add(address.toString()));
    return all;
  }

  /** Whether the rules leave this text as it is. Nearly every name is so, and needs no copy. */
  static boolean isPlain(byte[] bytes, int from, int to) {
    // An address ends in a digit, or has a colon.
    if (from == to || bytes[to - 1] < 'a') {
      return false;
    }
    for (int i = from; i < to; i++) {
      int c = bytes[i];
      if ((c < 'a' || c > 'z') && (c < '0' || c > '9') && c != '.' && c != '*') {
        // Two hyphens may start Punycode.
        if (c != '-' || bytes[i + 1] == '-') {
          return false;
        }
      }
    }
    return true;
  }

  void addCommonName(Der element) {
    String text;
    try {
      text = element.text();
    } catch (MalformedException e) {
      // The certificate has noted the flaw, and the bytes may still spell a watched name.
      text = new String(element.contents(), ISO_8859_1);
    }
    eachReading(
        text,
        name -> {
          // With a space inside, it is the name of a person or a company.
          if (trim(name).indexOf(' ') < 0) {
            addDomain(name, true);
          }
        });
  }

  void addAltName(Der element) {
    int kind = element.tag() & Der.NUMBER;
    if (kind == X509.DNS) {
      eachReading(new String(element.contents(), ISO_8859_1), this::addDnsName);
    } else if (kind == X509.IP) {
      byte[] value = element.contents();
      // Some CAs have written the address as text.
      IpItem.Address.of(value)
          .or(() -> IpItem.Address.parse(new String(value, ISO_8859_1)))
          .ifPresent(addresses::add);
    }
  }

  /** A CA may have signed a URL, and a client in C stops at a NUL. */
  private void eachReading(String text, Consumer<String> domain) {
    String bare =
        text.substring(text.startsWith("http://") ? 7 : text.startsWith("https://") ? 8 : 0);
    for (String whole : withPartBefore('\0', bare)) {
      for (String name : withPartBefore('/', whole)) {
        IpItem.Address.parse(name).ifPresentOrElse(addresses::add, () -> domain.accept(name));
      }
    }
  }

  private static List<String> withPartBefore(char mark, String text) {
    int at = text.indexOf(mark);
    return at < 0 ? List.of(text) : List.of(text.substring(0, at), text);
  }

  /** It should be ASCII. If not, nothing says whether it is UTF-8 or Latin-1, so it is both. */
  private void addDnsName(String latin1) {
    boolean isAscii = Punycode.isAscii(latin1);
    if (!isAscii) {
      byte[] bytes = latin1.getBytes(ISO_8859_1);
      String utf8 = new String(bytes, UTF_8);
      if (Arrays.equals(utf8.getBytes(UTF_8), bytes)) {
        addDomain(utf8, true);
      }
    }
    addDomain(latin1, !isAscii);
  }

  private void addDomain(String text, boolean isUnicode) {
    var labels = new StringJoiner(".");
    for (String label : lowerCase(withoutFinalDots(trim(text))).split("\\.", -1)) {
      labels.add(
          (isUnicode ? Punycode.toAscii(label) : Optional.of(label))
              .filter(CertificateNames::isPrintable)
              .orElse(UNREADABLE));
    }
    if (labels.length() > 0) {
      domains.add(labels.toString());
    }
  }

  private static boolean isPrintable(String label) {
    return label.chars().allMatch(c -> c == '\t' || (c >= ' ' && c <= '~'));
  }

  /** Each letter by itself, since {@link String#toLowerCase} lengthens İ and has two sigmas. */
  static String lowerCase(String text) {
    var lower = new StringBuilder(text.length());
    text.codePoints().forEach(c -> lower.appendCodePoint(Character.toLowerCase(c)));
    return lower.toString();
  }

  static String withoutFinalDots(String text) {
    int end = text.length();
    while (end > 0 && text.charAt(end - 1) == '.') {
      end--;
    }
    return text.substring(0, end);
  }

  private static String trim(String text) {
    int start = 0;
    int end = text.length();
    while (start < end && isSpace(text.charAt(start))) {
      start++;
    }
    while (start < end && isSpace(text.charAt(end - 1))) {
      end--;
    }
    return text.substring(start, end);
  }

  /** Unicode's White_Space. */
  private static boolean isSpace(char c) {
    return (c >= '\t' && c <= '\r') || c == 0x85 || Character.isSpaceChar(c);
  }
}

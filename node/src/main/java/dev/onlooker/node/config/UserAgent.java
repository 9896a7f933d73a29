package dev.onlooker.node.config;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.IDN;
import java.net.URLEncoder;
import java.text.Normalizer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The User-Agent, which is ASCII, with a contact in it that a log's operator can still use. */
final class UserAgent {
  private static final Pattern HOST = Pattern.compile("(?<=@|://)[\\p{L}\\p{M}\\p{N}.-]+");
  private static final Pattern NOT_ASCII = Pattern.compile("[^ -~]+");

  private UserAgent() {}

  static String with(String contact) {
    return Version.userAgent() + (contact.isEmpty() ? "" : " (+" + inAscii(contact) + ")");
  }

  /** A host and a URL have exact forms in ASCII. A person's name only loses its accents. */
  private static String inAscii(String contact) {
    String text = HOST.matcher(contact).replaceAll(host -> asciiHost(host.group()));
    if (!text.matches("(?i)https?://\\S*")) {
      text =
          Normalizer.normalize(text, Normalizer.Form.NFKD)
              .replaceAll("(?<=[A-Za-z])\\p{M}+", "")
              .replace("\u00df", "ss")
              .replace('\u00f8', 'o')
              .replace('\u0142', 'l');
    }
    return NOT_ASCII
        .matcher(Normalizer.normalize(text, Normalizer.Form.NFC))
        .replaceAll(rest -> Matcher.quoteReplacement(URLEncoder.encode(rest.group(), UTF_8)))
        .replaceAll("[()\\\\]", "_");
  }

  private static String asciiHost(String host) {
    try {
      return IDN.toASCII(host);
    } catch (IllegalArgumentException e) {
      return host;
    }
  }
}

package dev.onlooker.monitor.watch;

import dev.onlooker.monitor.entries.source.EntryFormat;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.text.Normalizer;
import java.util.StringJoiner;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A DNS name.
 *
 * @param pattern in lower-case ASCII. With a leading dot it also covers every name below, and a dot
 *     alone covers all.
 */
public record DomainItem(String written, String pattern) implements WatchItem {
  private static final int LONGEST_LABEL = 63;
  private static final int LONGEST_NAME = 253;

  /** A name with a scheme, a user, a port or a path around it. */
  private static final Pattern URL =
      Pattern.compile("(?:\\w+://)?(?:[^/@\\s]*@)?([\\p{L}\\p{N}._-]+)(?::\\d+)?(?:[/?#]\\S*)?");

  private static final Pattern NUMBERS = Pattern.compile("\\[?[\\d.]*\\d\\.\\d[\\d.]*]?(/.*)?");
  private static final Pattern HEX_GROUPS =
      Pattern.compile("\\[?\\p{XDigit}*:\\p{XDigit}*:[\\p{XDigit}:.]*]?(/.*)?");

  /** Reads a domain, or an IP address or range if it looks like one. */
  public static WatchItem parseNameOrAddress(String written) throws MalformedException {
    boolean isAddress =
        !isPlain(written)
            && written.length() <= LONGEST_NAME
            && (NUMBERS.matcher(written).matches() || HEX_GROUPS.matcher(written).matches());
    return isAddress ? IpItem.parse(written) : parse(written);
  }

  public static DomainItem parse(String written) throws MalformedException {
    if (written.equals(".") || isPlain(written)) {
      return new DomainItem(written, written);
    }
    if (written.contains("-----BEGIN") || written.contains("PRIVATE+KEY")) {
      // It is not quoted, since it may be a secret.
      throw new MalformedException(
          "this is a key or a certificate, not a domain; watch a public key with \"key: FILE\"");
    }
    if (written.length() > 4 * LONGEST_NAME) {
      throw refusal(written, "it is too long");
    }
    boolean coversBelow = written.startsWith(".");
    // Keyboards for Chinese and Japanese type other dots, and macOS splits accents from letters.
    String typed = written.substring(coversBelow ? 1 : 0).replaceAll("[\u3002\uff0e\uff61]", ".");
    String name =
        CertificateNames.withoutFinalDots(
            CertificateNames.lowerCase(Normalizer.normalize(typed, Normalizer.Form.NFKC)));
    requireOnlyName(written, name);
    var labels = new StringJoiner(".");
    for (String label : name.split("\\.", -1)) {
      String ascii =
          Punycode.toAscii(label)
              .orElseThrow(() -> refusal(written, Text.quote(label) + " is not valid Punycode"));
      if (ascii.isEmpty()) {
        throw refusal(written, written.isEmpty() ? "it is empty" : "it has two dots in a row");
      }
      if (ascii.length() > LONGEST_LABEL) {
        throw refusal(written, "a part of it is longer than " + LONGEST_LABEL + " characters");
      }
      labels.add(ascii);
    }
    if (labels.length() > LONGEST_NAME) {
      throw refusal(written, "it is too long");
    }
    return new DomainItem(written, (coversBelow ? "." : "") + labels);
  }

  /** Whether it is a pattern already. A long list is nearly all such, and must load quickly. */
  private static boolean isPlain(String text) {
    int label = 0;
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      boolean fits =
          c == '.'
              ? i == 0 || label > 0
              : (c >= 'a' && c <= 'z') || (c >= '0' && c <= '9') || c == '-';
      label = c == '.' ? 0 : label + 1;
      if (!fits || label > LONGEST_LABEL) {
        return false;
      }
    }
    return label > 0
        && text.length() <= LONGEST_NAME
        && text.charAt(text.length() - label) >= 'a'
        && !text.contains("xn--");
  }

  private static void requireOnlyName(String written, String name) throws MalformedException {
    int stray = name.codePoints().filter(c -> !isOfName(c)).findFirst().orElse(-1);
    if (stray < 0) {
      return;
    }
    if (stray == '*') {
      String parent = name.substring(name.indexOf('.', name.lastIndexOf('*')) + 1);
      throw refusal(
          written,
          parent.contains("*")
              ? "a watch list has no wildcards; .example.com covers that name and all below it"
              : "write %s for that name and all below it, wildcard certificates included"
                  .formatted(Text.quote("." + parent)));
    }
    if (stray == '@') {
      throw refusal(
          written,
          "to watch a signer's e-mail address, write it after \"identity:\" in \"watchlist\"");
    }
    Matcher url = URL.matcher(name);
    if (stray != '#' && url.matches()) {
      throw refusal(
          written,
          "write the name alone: %s, or %s to cover all below it too"
              .formatted(Text.quote(url.group(1)), Text.quote("." + url.group(1))));
    }
    throw refusal(
        written,
        ", ;\t".indexOf(stray) >= 0
            ? "give each name by itself"
            : "it has the character " + Text.quote(Character.toString(stray)));
  }

  private static boolean isOfName(int c) {
    if (c < 0x80) {
      return Character.isLetterOrDigit(c) || c == '-' || c == '_' || c == '.';
    }
    // Names have marks, joiners and even emoji, so this refuses only what pasting brings in.
    return switch (Character.getType(c)) {
      case Character.CONTROL,
          Character.SURROGATE,
          Character.SPACE_SEPARATOR,
          Character.LINE_SEPARATOR,
          Character.PARAGRAPH_SEPARATOR,
          Character.DASH_PUNCTUATION,
          Character.INITIAL_QUOTE_PUNCTUATION,
          Character.FINAL_QUOTE_PUNCTUATION ->
          false;
      case Character.FORMAT -> c == 0x200c || c == 0x200d;
      default -> c != 0xfffd;
    };
  }

  private static MalformedException refusal(String written, String why) {
    return new MalformedException(Text.quote(written) + " is not a domain: " + why);
  }

  boolean coversBelow() {
    return pattern.startsWith(".");
  }

  @Override
  public boolean canMatch(EntryFormat format) {
    return format == EntryFormat.CT;
  }
}

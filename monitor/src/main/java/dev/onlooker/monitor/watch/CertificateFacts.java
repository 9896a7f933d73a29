package dev.onlooker.monitor.watch;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.onlooker.monitor.watch.Hit.Fact;
import dev.onlooker.monitor.watch.X509.Field;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.math.BigInteger;
import java.time.DateTimeException;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.util.EnumMap;
import java.util.HexFormat;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Words a certificate's issuer, subject, serial number and validity. */
final class CertificateFacts {
  private static final int UTC_TIME = 0x17;
  private static final int GENERALIZED_TIME = 0x18;
  private static final int LONGEST_SERIAL = 256;

  /** Old certificates leave out the seconds, or give a fraction or an offset. */
  private static final Pattern TIME =
      Pattern.compile(
          "(\\d{4})(\\d\\d)(\\d\\d)(\\d\\d)(\\d\\d)(\\d\\d)?(?:[.,]\\d+)?(Z|[+-]\\d{4})?");

  /** The attributes that Cert Spotter names, so that its hooks see the same text. */
  private static final Map<String, String> LABELS =
      Map.of(
          "2.5.4.3", "CN",
          "2.5.4.5", "serialNumber",
          "2.5.4.6", "C",
          "2.5.4.7", "L",
          "2.5.4.8", "ST",
          "2.5.4.9", "street",
          "2.5.4.10", "O",
          "2.5.4.11", "OU",
          "2.5.4.17", "postalCode");

  private interface Reader {
    String read() throws MalformedException;
  }

  private CertificateFacts() {}

  /** A fact that cannot be read is left out, and so is an empty name. */
  static Map<Fact, String> of(X509 certificate) {
    var facts = new EnumMap<Fact, String>(Fact.class);
    put(facts, Fact.ISSUER, () -> name(certificate.before(Field.ISSUER).next()));
    put(facts, Fact.SUBJECT, () -> name(certificate.before(Field.SUBJECT).next()));
    put(facts, Fact.SERIAL, () -> serial(certificate.before(Field.SERIAL).next().contents()));
    put(facts, Fact.NOT_BEFORE, () -> time(validity(certificate).next()));
    put(facts, Fact.NOT_AFTER, () -> time(validity(certificate).next().next()));
    return facts;
  }

  private static void put(Map<Fact, String> facts, Fact fact, Reader reader) {
    try {
      String text = reader.read();
      if (!text.isEmpty()) {
        facts.put(fact, text);
      }
    } catch (MalformedException | DateTimeException e) {
      // The owner must hear of the certificate all the same.
    }
  }

  private static Der validity(X509 certificate) throws MalformedException {
    return certificate.before(Field.VALIDITY).next().inside();
  }

  private static String serial(byte[] contents) {
    return contents.length == 0 || contents.length > LONGEST_SERIAL
        ? ""
        : new BigInteger(contents).toString(16);
  }

  private static String name(Der name) throws MalformedException {
    var text = new StringBuilder();
    for (Der parts = name.inside(); parts.hasNext(); ) {
      String separator = ", ";
      for (Der attributes = parts.next().inside(); attributes.hasNext(); separator = "+") {
        Der attribute = attributes.next().inside();
        String oid = attribute.nextOid().dotted();
        text.append(text.isEmpty() ? "" : separator)
            .append(LABELS.getOrDefault(oid, oid))
            .append('=')
            .append(value(attribute.next()));
      }
    }
    return text.toString();
  }

  private static String value(Der value) {
    try {
      return Text.printable(value.text().replace("\\", "\\\\").replace(",", "\\,"));
    } catch (MalformedException e) {
      return "#" + HexFormat.of().formatHex(value.encoded());
    }
  }

  private static String time(Der time) {
    String text = new String(time.contents(), ISO_8859_1);
    // RFC 5280: a two-digit year is from 1950 to 2049.
    String century = time.tag() != UTC_TIME ? "" : text.compareTo("50") < 0 ? "20" : "19";
    Matcher parts = TIME.matcher(century + text);
    if ((time.tag() != UTC_TIME && time.tag() != GENERALIZED_TIME) || !parts.matches()) {
      return "";
    }
    int[] n = new int[6];
    for (int i = 0; i < n.length; i++) {
      n[i] = parts.group(i + 1) == null ? 0 : Integer.parseInt(parts.group(i + 1));
    }
    ZoneOffset zone = parts.group(7) == null ? ZoneOffset.UTC : ZoneOffset.of(parts.group(7));
    return OffsetDateTime.of(n[0], n[1], n[2], n[3], n[4], n[5], 0, zone).toInstant().toString();
  }
}

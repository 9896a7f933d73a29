package dev.onlooker.node.config;

import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Rates as people write them: {@code 2MB/s}, {@code 500kB}, {@code 10 Mbit/s}, {@code 10Mbps}. */
@Internal
public final class Bandwidth {
  private static final long LEAST = 1000;
  private static final Pattern FORM =
      Pattern.compile(
          "(?i)([0-9]{1,12}(?:\\.[0-9]{1,3})?) ?(?:([KMG])(i)?)?(bits?|bytes?|b)?"
              + "(ps| ?/ ?s(?:ec(?:ond)?)?)?");

  private Bandwidth() {}

  /** In bytes a second. A number alone counts bytes; kB, MB and GB are powers of 1000. */
  public static long parse(String text) throws MalformedException {
    Matcher parts = FORM.matcher(PastedText.plainSpaces(text));
    if (!parts.matches()) {
      throw new MalformedException(
          Text.quote(text) + " is not a bandwidth, such as 2MB/s, 500kB/s or 10Mbit/s");
    }
    String unit = parts.group(4) == null ? "B" : parts.group(4);
    if (unit.equals("b") && !"ps".equals(parts.group(5))) {
      throw new MalformedException(
          Text.quote(text) + " could be bytes or bits; write B or bit, as in 2MB/s or 10Mbit/s");
    }
    boolean isBits = unit.equals("b") || unit.toLowerCase(Locale.ROOT).startsWith("bit");
    int power =
        parts.group(2) == null ? 0 : "KMG".indexOf(parts.group(2).toUpperCase(Locale.ROOT)) + 1;
    double scale = Math.pow(parts.group(3) == null ? 1000 : 1024, power) / (isBits ? 8 : 1);
    long bytes = Math.round(Double.parseDouble(parts.group(1)) * scale);
    if (bytes < LEAST) {
      throw new MalformedException(
          Text.quote(text)
              + " is less than 1kB/s; give a unit, as in 2MB/s, or leave it out for no cap");
    }
    return bytes;
  }
}

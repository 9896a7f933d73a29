package dev.onlooker.node.config;

import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Sizes as people write them: {@code 512}, {@code 512 MiB}, {@code 8G}, {@code 1.5 GB}. */
@Internal
public final class Sizes {
  private static final Pattern FORM =
      Pattern.compile("([0-9]{1,10}(?:\\.[0-9]{1,2})?) ?(?:([KMGT])(I?B?))?");

  private Sizes() {}

  /** In bytes. A number alone counts MiB; kB, MB, GB and TB are powers of 1000. */
  public static long parse(String text) throws MalformedException {
    Matcher parts = FORM.matcher(PastedText.plainSpaces(text).toUpperCase(Locale.ROOT));
    if (!parts.matches()) {
      throw new MalformedException(Text.quote(text) + " is not a size, such as 512MiB or 8GiB");
    }
    int power = parts.group(2) == null ? 2 : "KMGT".indexOf(parts.group(2)) + 1;
    double unit = Math.pow("B".equals(parts.group(3)) ? 1000 : 1024, power);
    return Math.round(Double.parseDouble(parts.group(1)) * unit);
  }
}

package dev.onlooker.node.config;

import dev.onlooker.monitor.archive.Authority;
import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.time.Duration;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The retention settings: how long heads, alerts and matches are kept, and who time-stamps the
 * heads.
 *
 * @param heads how long past heads are kept; zero for not at all
 * @param alerts how long a resolved alert with no evidence is kept
 * @param bytesPerLog how much history one log may have
 * @param matches how long a match is kept
 * @param matchBytes how much all matches together may take
 */
@Internal
public record Keeping(
    Duration heads,
    Duration alerts,
    Optional<Authority> authority,
    Duration stampEvery,
    long bytesPerLog,
    Duration matches,
    long matchBytes) {
  private static final Duration MATCHES = Duration.ofDays(365);
  private static final long MATCH_BYTES = 1 << 30;
  private static final Duration FOREVER = Duration.ofDays(365_000);

  /** Over twice what a large log takes when it has a new head every second. */
  private static final long BYTES_PER_DAY = 256 << 20;

  private static final long SMALLEST_QUOTA = 2 << 20;
  private static final Pattern BYTES =
      Pattern.compile("(?i)([0-9]{1,6}(?:\\.[0-9]{1,3})?) ?([kmgt])(i?)b?");

  /** With the quota that suits how long heads are kept. */
  public Keeping(
      Duration heads, Duration alerts, Optional<Authority> authority, Duration stampEvery) {
    this(heads, alerts, authority, stampEvery, quotaFor(heads), MATCHES, MATCH_BYTES);
  }

  private static long quotaFor(Duration heads) {
    // Whole days expire, so the history holds up to one more than was asked for.
    return (heads.toDays() + 1) * BYTES_PER_DAY;
  }

  static Keeping read(Setting retention, Setting timestamps) {
    retention.withKeys("heads", "alerts", "bytesPerLog", "matches", "matchBytes");
    timestamps.withKeys("url", "every");
    Duration heads =
        retention
            .get("heads")
            .or(
                Duration.ofDays(30),
                text -> text.equalsIgnoreCase("none") ? Duration.ZERO : period(text));
    return new Keeping(
        heads,
        retention.get("alerts").or(Duration.ofDays(365), Keeping::period),
        timestamps.ifSet(set -> new Authority(set.get("url").as(Urls::secret))),
        timestamps.get("every").or(Duration.ofHours(1), Durations::parse),
        retention
            .get("bytesPerLog")
            .or(quotaFor(heads), text -> size(text, ", or keep no history with \"heads: none\"")),
        retention.get("matches").or(MATCHES, Keeping::period),
        retention.get("matchBytes").or(MATCH_BYTES, text -> size(text, "")));
  }

  private static long size(String text, String instead) throws MalformedException {
    Matcher parts = BYTES.matcher(text);
    double bytes;
    if (parts.matches()) {
      int power = 1 + "kmgt".indexOf(parts.group(2).toLowerCase(Locale.ROOT));
      bytes =
          Double.parseDouble(parts.group(1))
              * Math.pow(parts.group(3).isEmpty() ? 1000 : 1024, power);
    } else if (text.matches("[0-9]{1,18}")) {
      bytes = Double.parseDouble(text);
    } else {
      throw new MalformedException(Text.quote(text) + " is not a size, such as 500MB or 2GiB");
    }
    if (bytes < SMALLEST_QUOTA) {
      throw new MalformedException("give at least 2MiB" + instead);
    }
    return (long) bytes;
  }

  private static Duration period(String text) throws MalformedException {
    return text.equalsIgnoreCase("forever") ? FOREVER : Durations.parse(text);
  }
}

package dev.onlooker.node.config;

import dev.onlooker.monitor.archive.Authority;
import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.MalformedException;
import java.time.Duration;
import java.util.Optional;

/**
 * The retention settings: how long heads and alerts are kept, and who time-stamps the heads.
 *
 * @param heads how long past heads are kept; zero for not at all
 * @param alerts how long a resolved alert with no evidence is kept
 */
@Internal
public record Keeping(
    Duration heads, Duration alerts, Optional<Authority> authority, Duration stampEvery) {
  private static final Duration FOREVER = Duration.ofDays(365_000);

  static Keeping read(Setting retention, Setting timestamps) {
    retention.withKeys("heads", "alerts");
    timestamps.withKeys("url", "every");
    return new Keeping(
        retention
            .get("heads")
            .or(Duration.ofDays(30), text -> text.equals("none") ? Duration.ZERO : period(text)),
        retention.get("alerts").or(Duration.ofDays(365), Keeping::period),
        timestamps.ifSet(set -> new Authority(set.get("url").as(Urls::secret))),
        timestamps.get("every").or(Duration.ofHours(1), Durations::parse));
  }

  private static Duration period(String text) throws MalformedException {
    return text.equals("forever") ? FOREVER : Durations.parse(text);
  }
}

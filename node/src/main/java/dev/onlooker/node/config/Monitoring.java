package dev.onlooker.node.config;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.objective.Objectives;
import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * How a log is monitored: what is expected of it, whether a fork halts it, and which entries are
 * read. What a log's entry leaves out comes from the top level of the file.
 */
@Internal
public record Monitoring(
    Optional<Duration> grace,
    Optional<OnFork> onFork,
    Optional<Duration> staleAfter,
    Optional<Objectives> objectives,
    Optional<Entries> entries) {
  static final Monitoring NONE =
      new Monitoring(Optional.empty(), Optional.empty(), Optional.empty(), Optional.empty());

  /** What the witness does with a log once it is proven to have forked. */
  public enum OnFork {
    CONTINUE,
    HALT
  }

  /** With nothing said of entries. */
  public Monitoring(
      Optional<Duration> grace,
      Optional<OnFork> onFork,
      Optional<Duration> staleAfter,
      Optional<Objectives> objectives) {
    this(grace, onFork, staleAfter, objectives, Optional.empty());
  }

  /** One that says which entries are read, and nothing else. */
  public static Monitoring of(Entries entries) {
    return new Monitoring(
        Optional.empty(),
        Optional.empty(),
        Optional.empty(),
        Optional.empty(),
        Optional.of(entries));
  }

  /** Reads its keys from among a mapping's others. */
  static Monitoring read(Setting entry) {
    var read =
        new Monitoring(
            entry.get("grace").ifSet(grace -> grace.as(Durations::parse)),
            entry
                .get("onFork")
                .ifSet(choice -> choice.oneOf(List.of(OnFork.values()), Alert::nameOf)),
            entry.get("staleAfter").ifSet(age -> age.as(Durations::parse)),
            entry.get("objectives").ifSet(Monitoring::objectives),
            Entries.read(entry.get("entries")));
    return read.equals(NONE) ? NONE : read;
  }

  private static Objectives objectives(Setting entry) {
    entry.withKeys("availability", "freshness", "window", "burnWindow", "burnRate");
    Objectives usual = Objectives.DEFAULT;
    Duration window = entry.get("window").or(usual.window(), Durations::parse);
    Duration burnWindow =
        entry
            .get("burnWindow")
            .or(Collections.min(List.of(usual.burnWindow(), window)), Durations::parse);
    if (burnWindow.compareTo(window) > 0) {
      throw entry.get("burnWindow").error("it cannot be longer than the window");
    }
    return new Objectives(
        entry.get("availability").or(usual.availability(), Monitoring::target),
        entry.get("freshness").or(usual.freshness(), Monitoring::target),
        window,
        burnWindow,
        entry.get("burnRate").or(usual.burnRate(), Monitoring::rate));
  }

  private static double target(String text) throws MalformedException {
    Matcher number =
        Pattern.compile("([0-9]{1,3}(?:\\.[0-9]{1,12})?)\\h?(%?)").matcher(text.replace(',', '.'));
    double share =
        number.matches()
            ? Double.parseDouble(number.group(1) + (number.group(2).isEmpty() ? "" : "e-2"))
            : 0;
    if (share <= 0 || share >= 1) {
      throw new MalformedException(
          "expected a share above 0 and below 1, such as 0.995 or 99.5%, not " + Text.quote(text));
    }
    return share;
  }

  private static double rate(String text) throws MalformedException {
    if (!text.matches("[0-9]{1,6}(\\.[0-9]{1,6})?") || Double.parseDouble(text) == 0) {
      throw new MalformedException(
          "expected a number above 0, such as 2 or 14.4, not " + Text.quote(text));
    }
    return Double.parseDouble(text);
  }

  Monitoring or(Monitoring defaults) {
    return equals(NONE)
        ? defaults
        : new Monitoring(
            grace.or(defaults::grace),
            onFork.or(defaults::onFork),
            staleAfter.or(defaults::staleAfter),
            objectives.or(defaults::objectives),
            entries.or(defaults::entries));
  }

  public boolean halts() {
    return onFork.equals(Optional.of(OnFork.HALT));
  }

  void addTo(ObjectNode json) {
    grace.ifPresent(wait -> json.put("grace", wait.toMillis() + "ms"));
    onFork.ifPresent(choice -> json.put("onFork", Alert.nameOf(choice)));
    entries.ifPresent(choice -> json.put("entries", Alert.nameOf(choice)));
    staleAfter.ifPresent(age -> json.put("staleAfter", age.toMillis() + "ms"));
    objectives.ifPresent(
        set ->
            json.putObject("objectives")
                .put("availability", plain(set.availability()))
                .put("freshness", plain(set.freshness()))
                .put("burnRate", plain(set.burnRate()))
                .put("window", set.window().toMillis() + "ms")
                .put("burnWindow", set.burnWindow().toMillis() + "ms"));
  }

  private static String plain(double number) {
    return java.math.BigDecimal.valueOf(number).toPlainString();
  }
}

package dev.onlooker.node.config;

import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.MalformedException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.UnaryOperator;

/**
 * A list of logs that someone else keeps, in any of three formats. Nothing in it can name a file or
 * an environment variable.
 *
 * @param notes the entries that were left out or cut down, and why
 * @param retired how many logs it names as retired or rejected, which are not among {@code logs}
 * @param publishedAt the list's own date, if it has one
 * @param unusable the origins of live logs whose key or feeder cannot be used
 */
@Internal
public record LogList(
    List<LogConfig> logs,
    List<String> notes,
    int retired,
    Optional<Instant> publishedAt,
    Set<String> unusable) {
  public static final int MAX_BYTES = 128 << 20;

  /** Chrome itself stops relying on a list of this age. */
  public static final Duration OLDEST = Duration.ofDays(70);

  public LogList(List<LogConfig> logs, List<String> notes) {
    this(logs, notes, 0, Optional.empty(), Set.of());
  }

  /** Whether it speaks of no log at all, as a list does whose generator has failed. */
  public boolean isEmpty() {
    return logs.isEmpty() && retired == 0;
  }

  /** Throws a {@link ConfigException} that names the line. */
  public static LogList parse(String source, byte[] content) {
    return parse(source, content, UnaryOperator.identity());
  }

  /** {@code share} may swap a log for an equal one that is in memory already. */
  public static LogList parse(String source, byte[] content, UnaryOperator<LogConfig> share) {
    return parse(source, content, false, share);
  }

  /** The same, with each log's {@code qpd} if that is enforced for this list. */
  public static LogList parse(ListConfig list, byte[] content, UnaryOperator<LogConfig> share) {
    return parse(list.toString(), content, list.enforceQpd(), share);
  }

  private static LogList parse(
      String source, byte[] content, boolean withQpd, UnaryOperator<LogConfig> share) {
    String text;
    try {
      text = TextFile.decode(content);
    } catch (MalformedException e) {
      throw new ConfigException(source + ": " + e.getMessage());
    }
    String first =
        text.lines()
            .map(String::strip)
            .filter(line -> !line.isEmpty() && !line.startsWith("#"))
            .findFirst()
            .orElse("");
    if (first.startsWith("{")) {
      return CtLogList.read(Setting.literal(source, JsonTree.parse(source, text)));
    }
    if (first.startsWith("Logs:") || first.equals("---")) {
      return OmniwitnessList.read(Setting.literal(source, YamlTree.parse(source, text)));
    }
    return WitnessNetworkList.read(source, text, withQpd, share);
  }

  public static byte[] readFile(ListConfig list) {
    return readFile(Path.of(list.location()), MAX_BYTES);
  }

  /** Reads a list, or its signature. */
  public static byte[] readFile(Path file, int limit) {
    try {
      return TextFile.readBytes(file, limit);
    } catch (MalformedException e) {
      throw new ConfigException(file + ": " + e.getMessage());
    }
  }

  public static Fetcher.Request request(ListConfig list) {
    // An answer is held several times over while it is unpacked and read, beside a running node.
    int limit = (int) Math.min(MAX_BYTES, Runtime.getRuntime().maxMemory() / 8);
    return new Fetcher.Request(list.location(), Map.of(), limit, Duration.ofMinutes(1));
  }
}

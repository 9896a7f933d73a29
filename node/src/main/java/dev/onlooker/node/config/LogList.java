package dev.onlooker.node.config;

import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.MalformedException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;

/**
 * A list of logs that someone else keeps, in any of three formats. Nothing in it can name a file or
 * an environment variable.
 *
 * @param notes the entries that were left out or cut down, and why
 */
@Internal
public record LogList(List<LogConfig> logs, List<String> notes) {
  public static final int MAX_BYTES = 128 << 20;

  /** Throws a {@link ConfigException} that names the line. */
  public static LogList parse(String source, byte[] content) {
    return parse(source, content, UnaryOperator.identity());
  }

  /** {@code share} may swap a log for an equal one that is in memory already. */
  public static LogList parse(String source, byte[] content, UnaryOperator<LogConfig> share) {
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
    return WitnessNetworkList.read(source, text, share);
  }

  public static byte[] readFile(ListConfig list) {
    try {
      return TextFile.readBytes(Path.of(list.location()), MAX_BYTES);
    } catch (MalformedException e) {
      throw new ConfigException(list + ": " + e.getMessage());
    }
  }

  public static Fetcher.Request request(ListConfig list) {
    return new Fetcher.Request(list.location(), Map.of(), MAX_BYTES, Duration.ofMinutes(1));
  }
}

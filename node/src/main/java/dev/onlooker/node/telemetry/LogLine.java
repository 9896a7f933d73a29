package dev.onlooker.node.telemetry;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.IThrowableProxy;
import ch.qos.logback.classic.spi.ThrowableProxyUtil;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.Text;
import java.time.LocalTime;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** The forms of a log line. They escape its text, so that no log or peer can forge a line. */
enum LogLine {
  TEXT,
  /** For a terminal: the local time of day, and the level in colour as well as in words. */
  COLOUR,
  JSON;

  private static final DateTimeFormatter TIME_OF_DAY = DateTimeFormatter.ofPattern("HH:mm:ss");

  String of(ILoggingEvent event, boolean withStack) {
    IThrowableProxy cause = event.getThrowableProxy();
    String message =
        Text.printable(
            event.getFormattedMessage()
                + (cause == null ? "" : ": " + cause.getClassName() + ": " + cause.getMessage()));
    String stack = cause != null && withStack ? ThrowableProxyUtil.asString(cause) : "";
    return switch (this) {
      case TEXT ->
          "%s %-5s %s%n%s"
              .formatted(
                  event.getInstant().truncatedTo(ChronoUnit.SECONDS),
                  event.getLevel(),
                  message,
                  stack);
      case COLOUR ->
          "\u001b[2m%s\u001b[0m \u001b[%sm%-5s\u001b[0m %s%n%s"
              .formatted(
                  TIME_OF_DAY.format(
                      LocalTime.ofInstant(event.getInstant(), ZoneId.systemDefault())),
                  colourOf(event.getLevel()),
                  event.getLevel(),
                  message,
                  stack);
      case JSON -> json(event, message, stack) + "\n";
    };
  }

  private static String colourOf(Level level) {
    return level.isGreaterOrEqual(Level.ERROR)
        ? "1;31"
        : level.isGreaterOrEqual(Level.WARN) ? "33" : "36";
  }

  private static ObjectNode json(ILoggingEvent event, String message, String stack) {
    ObjectNode json =
        Json.object()
            .put("time", event.getInstant().truncatedTo(ChronoUnit.MILLIS).toString())
            .put("level", event.getLevel().toString().toLowerCase(Locale.ROOT))
            .put("logger", event.getLoggerName())
            .put("message", message);
    Stream.ofNullable(event.getKeyValuePairs())
        .flatMap(List::stream)
        .forEach(pair -> json.put(pair.key, String.valueOf(pair.value)));
    return stack.isEmpty() ? json : json.put("stack", stack);
  }
}

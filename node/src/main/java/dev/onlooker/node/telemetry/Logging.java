package dev.onlooker.node.telemetry;

import static java.nio.charset.StandardCharsets.UTF_8;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.spi.Configurator;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.ConsoleAppender;
import ch.qos.logback.core.LayoutBase;
import ch.qos.logback.core.encoder.LayoutWrappingEncoder;
import ch.qos.logback.core.spi.ContextAwareBase;
import dev.onlooker.node.config.ConfigException;
import dev.onlooker.witness.wire.Text;
import java.util.Locale;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One line on standard error for each event. {@code ONLOOKER_LOG} sets the level. */
public final class Logging extends ContextAwareBase implements Configurator {
  private static final String OURS = "dev.onlooker";
  private static final Level LEVEL = Level.toLevel(System.getenv("ONLOOKER_LOG"), Level.INFO);
  private static final boolean DEBUGGING = !LEVEL.isGreaterOrEqual(Level.INFO);
  private static volatile LogLine form = LogLine.TEXT;

  @Override
  public ExecutionStatus configure(LoggerContext context) {
    var encoder = new LayoutWrappingEncoder<ILoggingEvent>();
    encoder.setCharset(UTF_8);
    encoder.setLayout(new OneLine());
    var console = new ConsoleAppender<ILoggingEvent>();
    console.setContext(context);
    console.setTarget("System.err");
    console.setEncoder(encoder);
    console.start();
    context.getLogger(Logger.ROOT_LOGGER_NAME).addAppender(console);
    context.getLogger(Logger.ROOT_LOGGER_NAME).setLevel(DEBUGGING ? Level.INFO : Level.ERROR);
    // Hazelcast reports as errors what it then mends by itself. We log the membership instead.
    context.getLogger("com.hazelcast").setLevel(DEBUGGING ? Level.INFO : Level.OFF);
    context.getLogger("io.opentelemetry").setLevel(Level.WARN);
    context.getLogger(OURS).setLevel(LEVEL);
    return ExecutionStatus.DO_NOT_INVOKE_NEXT_IF_ANY;
  }

  /** For a command that tells its own story. */
  public static void silence() {
    if (!DEBUGGING && LoggerFactory.getILoggerFactory() instanceof LoggerContext context) {
      context.getLogger(OURS).setLevel(Level.OFF);
      context.getLogger(Logger.ROOT_LOGGER_NAME).setLevel(Level.OFF);
    }
  }

  /** {@code name} is "text" or "json". Text is in colour on a terminal, unless NO_COLOR is set. */
  public static void setFormat(String name) {
    boolean colour =
        Terminal.isAttached()
            && System.getenv().getOrDefault("NO_COLOR", "").isEmpty()
            && !"dumb".equals(System.getenv("TERM"));
    form =
        switch (name.toLowerCase(Locale.ROOT)) {
          case "json" -> LogLine.JSON;
          case "text" -> colour ? LogLine.COLOUR : LogLine.TEXT;
          default ->
              throw new ConfigException("the log format is text or json, not " + Text.quote(name));
        };
  }

  private static final class OneLine extends LayoutBase<ILoggingEvent> {
    @Override
    public String doLayout(ILoggingEvent event) {
      return form.of(event, DEBUGGING);
    }
  }
}

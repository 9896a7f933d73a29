package dev.onlooker.monitor.channel;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Channel;
import dev.onlooker.monitor.alert.Notice;
import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.witness.wire.Json;
import io.vertx.core.Future;
import java.time.Duration;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A Microsoft Teams webhook, with an Adaptive Card. Text blocks and facts are Markdown, so text
 * from outside goes into text runs, which are not.
 */
public record Teams(Destination to) implements Channel {
  /** A message may have 28 KB, and JSON can double this. */
  private static final int MAX_BODY = 8000;

  private static final int MAX_SUBJECT = 1000;

  /** An Office 365 connector reports what went wrong in the body of a 200. */
  private static final Pattern HIDDEN_ERROR = Pattern.compile("returned HTTP error ([0-9]{3})");

  @Override
  public Future<Integer> send(Notice notice, Outlet outlet) {
    ObjectNode message = Json.object().put("type", "message");
    ObjectNode card =
        message
            .putArray("attachments")
            .addObject()
            .put("contentType", "application/vnd.microsoft.card.adaptive")
            .putNull("contentUrl")
            .putObject("content")
            .put("$schema", "http://adaptivecards.io/schemas/adaptive-card.json")
            .put("type", "AdaptiveCard")
            .put("version", "1.4");
    ArrayNode body = card.putArray("body");
    addRun(body, notice.label())
        .put("size", "Large")
        .put("weight", "Bolder")
        .put("color", colour(notice));
    addRun(body, Truncation.within(MAX_SUBJECT, notice.subject())).put("weight", "Bolder");
    ArrayNode facts = body.addObject().put("type", "FactSet").putArray("facts");
    facts.addObject().put("title", "Severity").put("value", Alert.nameOf(notice.severity()));
    facts.addObject().put("title", "State").put("value", Alert.nameOf(notice.state()));
    Truncation.within(MAX_BODY, notice.bodyWithoutLinks())
        .lines()
        .forEach(line -> addRun(body, line));
    for (Notice.Link link : notice.links()) {
      card.withArrayProperty("actions")
          .addObject()
          .put("type", "Action.OpenUrl")
          .put("title", link.title())
          .put("url", link.url());
    }
    return to.exchange(outlet, message)
        .map(
            answer -> {
              Matcher hidden = HIDDEN_ERROR.matcher(new String(answer.body(), UTF_8));
              if (hidden.find()) {
                throw new FetchException(
                    "Teams answered with error " + hidden.group(1),
                    Integer.parseInt(hidden.group(1)),
                    Duration.ZERO);
              }
              return answer.statusCode();
            });
  }

  @Override
  public Optional<String> retirement() {
    return Optional.of(
            "Microsoft has retired Teams connectors; give the url of a webhook from the Workflows"
                + " app")
        .filter(advice -> to.isUnder("webhook.office.com") || to.isUnder("outlook.office.com"));
  }

  private static ObjectNode addRun(ArrayNode body, String text) {
    return body.addObject()
        .put("type", "RichTextBlock")
        .putArray("inlines")
        .addObject()
        .put("type", "TextRun")
        .put("text", text);
  }

  private static String colour(Notice notice) {
    if (notice.state() == Alert.State.RESOLVED) {
      return "Good";
    }
    return notice.severity() == Alert.Severity.CRITICAL ? "Attention" : "Warning";
  }
}

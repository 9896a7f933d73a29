package dev.onlooker.monitor.channel;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Channel;
import dev.onlooker.monitor.alert.Notice;
import dev.onlooker.witness.wire.Json;
import io.vertx.core.Future;

/** A Slack incoming webhook, in Block Kit. Text from outside goes into plain-text objects only. */
public record Slack(Destination to) implements Channel {
  private static final int MAX_HEADER = 150;
  private static final int MAX_SECTION = 3000;
  private static final int MAX_FIELD = 2000;

  @Override
  public Future<Integer> send(Notice notice, Outlet outlet) {
    // Slack finds links in the top-level text, so the origin stays out of it.
    ObjectNode message =
        Json.object()
            .put("text", notice.label())
            .put("mrkdwn", false)
            .put("unfurl_links", false)
            .put("unfurl_media", false);
    ArrayNode blocks = message.putArray("blocks");
    blocks
        .addObject()
        .put("type", "header")
        .set("text", plain(MAX_HEADER, sign(notice) + " " + notice.label()));
    blocks
        .addObject()
        .put("type", "section")
        .putArray("fields")
        .add(
            plain(
                MAX_FIELD,
                (notice.isAboutALog() && !notice.isOfMatches() ? "Log: " : "About: ")
                    + notice.subject()))
        .add(plain(MAX_FIELD, "Witness: " + notice.witness()));
    blocks
        .addObject()
        .put("type", "section")
        .set("text", plain(MAX_SECTION, notice.bodyWithoutLinks()));
    if (!notice.links().isEmpty()) {
      // A button would need an app that answers clicks.
      ArrayNode links = blocks.addObject().put("type", "context").putArray("elements");
      for (Notice.Link link : notice.links()) {
        links
            .addObject()
            .put("type", "mrkdwn")
            .put(
                "text", "<" + Truncation.escaped(MAX_FIELD, link.url()) + "|" + link.title() + ">");
      }
    }
    return to.post(outlet, message);
  }

  /** Slack answers 403 if posting is prohibited, and 404 if the channel or the webhook is gone. */
  @Override
  public Refusal refusal(int status) {
    return status == 403 || status == 404 ? Refusal.OF_THE_CHANNEL : Channel.super.refusal(status);
  }

  private static String sign(Notice notice) {
    return switch (notice.state()) {
      case FIRED, DELIVERED -> notice.severity() == Alert.Severity.CRITICAL ? "🚨" : "⚠️";
      case ACKNOWLEDGED -> "👀";
      case RESOLVED -> "✅";
    };
  }

  private static ObjectNode plain(int limit, String text) {
    return Json.object()
        .put("type", "plain_text")
        .put("text", Truncation.escaped(limit, text))
        .put("emoji", false);
  }
}

package dev.onlooker.node.cli.entries;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.watch.Hit;
import dev.onlooker.node.cli.client.AdminClient;
import dev.onlooker.node.cli.options.OptionValues;
import dev.onlooker.node.config.ConfigException;
import dev.onlooker.node.telemetry.Terminal;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.Text;
import java.net.URLEncoder;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that choose which matches to list, and the asking for them. */
final class MatchListOptions {
  private static final int SCREENFUL = 25;
  private static final int LARGEST_PAGE = 1000;

  @Option(
      names = "--search",
      paramLabel = "TEXT",
      description = "Only those with this text, such as a name or an issuer.")
  private @Nullable String search;

  @Option(names = "--log", paramLabel = "ORIGIN", description = "Only this log's.")
  private @Nullable String origin;

  @Option(
      names = "--item",
      paramLabel = "ITEM",
      description = "Only those of this item, as the watch list has it.")
  private @Nullable String item;

  @Option(
      names = "--kind",
      paramLabel = "KIND",
      description = "Only one of certificate, signature, module and malformed.")
  private @Nullable String kind;

  @Option(names = "--expected", description = "Only those that bear your own keys.")
  private boolean expected;

  @Option(names = "--unexpected", description = "Only the others.")
  private boolean unexpected;

  @Option(
      names = "--limit",
      paramLabel = "N",
      description = "At most this many (default: 25 in a table on a terminal, otherwise all).")
  private @Nullable Integer limit;

  @Option(names = "--all", description = "List them all, on a terminal too.")
  private boolean all;

  @Option(names = "--cursor", paramLabel = "CURSOR", description = "Go on from an earlier list.")
  private String cursor = "";

  boolean isUnset() {
    return query().isEmpty() && limit == null && !all && cursor.isEmpty();
  }

  /** In the form of the API's page: {@code matches}, and {@code next} if there are more. */
  ObjectNode fetch(AdminClient node, boolean isForProgram) {
    int most = most(isForProgram);
    ObjectNode list = Json.object();
    ArrayNode matches = list.putArray("matches");
    String next = cursor;
    do {
      JsonNode page =
          node.get(
              "/v1/matches?order=newest&limit="
                  + Math.min(LARGEST_PAGE, most - matches.size())
                  + query()
                  + parameter("cursor", next));
      page.path("matches").forEach(matches::add);
      next = page.path("next").asText("");
    } while (!next.isEmpty() && matches.size() < most);
    // A mistyped origin must not read as all clear.
    if (matches.isEmpty()
        && origin != null
        && node.getIfThere("/v1/logs/" + Log.idOf(origin)).isEmpty()) {
      throw new ConfigException(
          "--log: the node knows no log "
              + Text.quote(origin)
              + "; \"onlooker logs list\" has their origins");
    }
    return list.put("next", next.isEmpty() ? null : next);
  }

  private int most(boolean isForProgram) {
    if (limit == null) {
      return all || isForProgram || !Terminal.showsOutput() ? Integer.MAX_VALUE : SCREENFUL;
    }
    if (all || limit < 1) {
      throw new ConfigException(all ? "give either --limit or --all" : "--limit: give 1 or more");
    }
    return limit;
  }

  private String query() {
    if (expected && unexpected) {
      throw new ConfigException("give either --expected or --unexpected; with neither, both show");
    }
    return parameter("q", search)
        + parameter("origin", origin)
        + parameter("item", item)
        + parameter("kind", kind == null ? null : kindNamed(kind))
        + parameter("expected", expected || unexpected ? String.valueOf(expected) : null);
  }

  private static String kindNamed(String typed) {
    return Alert.nameOf(
        OptionValues.oneOf("--kind", typed, List.of(Hit.Kind.values()), Alert::nameOf));
  }

  private static String parameter(String name, @Nullable String value) {
    return value == null || value.isEmpty()
        ? ""
        : "&" + name + "=" + URLEncoder.encode(value, UTF_8);
  }
}

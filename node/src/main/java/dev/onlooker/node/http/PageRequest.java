package dev.onlooker.node.http;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.Text;
import io.vertx.ext.web.RoutingContext;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Collectors;

/** The part of a list that a request asks for, with {@code cursor} and {@code limit}. */
record PageRequest(String cursor, int limit) {
  private static final int DEFAULT_LIMIT = 100;
  private static final int MAX_LIMIT = 1000;

  static PageRequest of(RoutingContext call) {
    String limit = parameter(call, "limit", Integer.toString(DEFAULT_LIMIT));
    if (!limit.matches("[1-9][0-9]{0,8}")) {
      throw new HttpRefusal(400, "limit must be a whole number from 1 up");
    }
    return new PageRequest(
        parameter(call, "cursor", ""), Math.min(Integer.parseInt(limit), MAX_LIMIT));
  }

  /** One more than the limit, which shows whether there is a next page. */
  int toFetch() {
    return limit + 1;
  }

  <T> ObjectNode render(
      String name, List<T> fetched, Function<T, JsonNode> json, Function<T, String> cursorOf) {
    ObjectNode page = Json.object();
    ArrayNode items = page.putArray(name);
    fetched.stream().limit(limit).map(json).forEach(items::add);
    return page.put("next", fetched.size() > limit ? cursorOf.apply(fetched.get(limit - 1)) : null);
  }

  /** Unlike the request's own parameters, the context's answer a bad escape with 400. */
  static String parameter(RoutingContext call, String name, String fallback) {
    return call.queryParam(name).stream().findFirst().orElse(fallback);
  }

  /** What to search for; empty for everything. */
  static String words(RoutingContext call, String name) {
    return parameter(call, name, "").strip();
  }

  /** A parameter that, if it is given, must name one of {@code choices}. */
  static <T> Optional<T> choice(
      RoutingContext call, String name, List<T> choices, Function<T, String> nameOf) {
    String given = parameter(call, name, "");
    Optional<T> chosen =
        choices.stream().filter(choice -> nameOf.apply(choice).equals(given)).findAny();
    if (chosen.isEmpty() && !given.isEmpty()) {
      throw new HttpRefusal(
          400,
          name
              + " must be "
              + choices.stream().map(nameOf).map(Text::quote).collect(Collectors.joining(" or ")));
    }
    return chosen;
  }
}

package dev.onlooker.node.cli;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.node.config.Address;
import dev.onlooker.node.config.Config;
import dev.onlooker.node.config.ConfigException;
import dev.onlooker.node.config.SecretFile;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletionException;

/** Talks to a running node through the admin listener that its configuration names. */
final class AdminClient {
  private final HttpClient http =
      HttpClient.newBuilder()
          .version(HttpClient.Version.HTTP_1_1)
          .proxy(HttpClient.Builder.NO_PROXY)
          .build();
  private final Config.Admin admin;
  private final URI base;

  AdminClient(ConfigOption option) {
    admin =
        option
            .read()
            .admin()
            .orElseThrow(
                () ->
                    new ConfigException(
                        option.file()
                            + " has no admin listener; add \"admin: { listen: '127.0.0.1:7381' }\""
                            + " and restart the node"));
    base =
        URI.create(
            "http://"
                + (admin.listen().isWildcard()
                    ? new Address("127.0.0.1", admin.listen().port())
                    : admin.listen()));
  }

  JsonNode get(String path) {
    return send(HttpRequest.newBuilder(base.resolve(path)));
  }

  /** Every item of a paged list. */
  List<JsonNode> all(String path, String name) {
    var items = new ArrayList<JsonNode>();
    String cursor = "";
    do {
      JsonNode page = get(path + "?limit=1000&cursor=" + cursor);
      page.path(name).forEach(items::add);
      cursor = page.path("next").asText("");
    } while (!cursor.isEmpty());
    return items;
  }

  JsonNode post(String path, JsonNode body) {
    if (Files.notExists(admin.tokenFile())) {
      throw new CommandException(
          "there is no " + admin.tokenFile() + " yet; start the node with \"onlooker run\"");
    }
    return send(
        HttpRequest.newBuilder(base.resolve(path))
            .header("Authorization", "Bearer " + SecretFile.read(admin.tokenFile()))
            .POST(HttpRequest.BodyPublishers.ofString(body.toString())));
  }

  private JsonNode send(HttpRequest.Builder request) {
    try {
      HttpResponse<String> response =
          http.sendAsync(
                  request.timeout(Duration.ofMinutes(5)).build(),
                  HttpResponse.BodyHandlers.ofString())
              .join();
      JsonNode json = response.body().isEmpty() ? Json.object() : Json.parse(response.body());
      if (response.statusCode() >= 300) {
        throw new CommandException(
            json.path("detail").asText("the node answered with status " + response.statusCode()));
      }
      return json;
    } catch (CompletionException | MalformedException e) {
      throw new CommandException(
          "no Onlooker answers at " + admin.listen() + "; start it with \"onlooker run\"");
    }
  }
}

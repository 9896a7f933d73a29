package dev.onlooker.node.cli.client;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.node.cli.options.ConfigOption;
import dev.onlooker.node.cli.terminal.CommandException;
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
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletionException;

/** Talks to a running node through the admin listener that its configuration names. */
public final class AdminClient {
  private final HttpClient http =
      HttpClient.newBuilder()
          .version(HttpClient.Version.HTTP_1_1)
          .proxy(HttpClient.Builder.NO_PROXY)
          .build();
  private final Optional<Config.Admin> admin;
  private final Address address;

  public AdminClient(ConfigOption option) {
    this(option, false);
  }

  private AdminClient(ConfigOption option, boolean onlyReads) {
    Config config = option.read();
    admin = config.admin();
    if (admin.isEmpty() && !(onlyReads && config.tls().isEmpty())) {
      throw new ConfigException(
          option.file()
              + " has no admin listener; add \"admin: { listen: '127.0.0.1:7381' }\" and restart"
              + " the node");
    }
    Address listen = admin.map(Config.Admin::listen).orElse(config.listen());
    address = listen.isWildcard() ? new Address("127.0.0.1", listen.port()) : listen;
  }

  /** Makes do with the public listener if there is no other. */
  public static AdminClient forReading(ConfigOption option) {
    return new AdminClient(option, true);
  }

  public boolean isAdmin() {
    return admin.isPresent();
  }

  public JsonNode get(String path) {
    return send(HttpRequest.newBuilder(URI.create("http://" + address + path)));
  }

  /** The same for a route that a node of an earlier release lacks. */
  public JsonNode getIfThere(String path) {
    try {
      return get(path);
    } catch (CommandException e) {
      return Json.object();
    }
  }

  /** Every item of a paged list. */
  public List<JsonNode> all(String path, String name) {
    var items = new ArrayList<JsonNode>();
    String cursor = "";
    do {
      JsonNode page = get(path + (path.contains("?") ? "&" : "?") + "limit=1000&cursor=" + cursor);
      page.path(name).forEach(items::add);
      cursor = page.path("next").asText("");
    } while (!cursor.isEmpty());
    return items;
  }

  public JsonNode post(String path, JsonNode body) {
    Path tokenFile = admin.orElseThrow().tokenFile();
    if (Files.notExists(tokenFile)) {
      throw new CommandException(
          "there is no " + tokenFile + " yet; start the node with \"onlooker run\"");
    }
    return send(
        HttpRequest.newBuilder(URI.create("http://" + address + path))
            .header("Authorization", "Bearer " + SecretFile.read(tokenFile))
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
          "no Onlooker answers at " + address + "; start it with \"onlooker run\"");
    }
  }
}

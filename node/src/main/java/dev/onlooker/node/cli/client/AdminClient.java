package dev.onlooker.node.cli.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.fetch.FetchSettings;
import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.node.cli.options.ConfigOption;
import dev.onlooker.node.cli.options.NoAnswer;
import dev.onlooker.node.cli.terminal.CommandException;
import dev.onlooker.node.config.Address;
import dev.onlooker.node.config.Config;
import dev.onlooker.node.config.ConfigException;
import dev.onlooker.node.config.SecretFile;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import io.vertx.core.Future;
import io.vertx.ext.web.client.HttpResponse;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/** Talks to a running node through the admin listener that its configuration names. */
public final class AdminClient {
  private static final int MAX_ANSWER = 256 << 20;

  /** A reload waits for every list. */
  private static final Duration PATIENCE = Duration.ofMinutes(5);

  private final Config config;
  private final Optional<Config.Admin> admin;
  private final Address address;

  public AdminClient(ConfigOption option) {
    this(option, false);
  }

  private AdminClient(ConfigOption option, boolean onlyReads) {
    config = option.read();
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
    return send(http -> http.exchange(request(path)));
  }

  /** The bytes of a file that the node serves. */
  public byte[] download(String path) {
    return answerTo(http -> http.exchange(request(path)));
  }

  /** Like {@link #get}, for a route that a node of an earlier release lacks. */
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
      throw new CommandException(NoAnswer.explain("there is no " + tokenFile + " yet", config));
    }
    Fetcher.Request request =
        request(path).with(Map.of("Authorization", "Bearer " + SecretFile.read(tokenFile)));
    return send(http -> http.exchange(request, body.toString().getBytes(UTF_8)));
  }

  private Fetcher.Request request(String path) {
    return new Fetcher.Request(
        URI.create("http://" + address + path), Map.of(), MAX_ANSWER, Duration.ZERO);
  }

  private JsonNode send(Function<Fetcher, Future<HttpResponse<byte[]>>> call) {
    return json(answerTo(call));
  }

  private byte[] answerTo(Function<Fetcher, Future<HttpResponse<byte[]>>> call) {
    // Never through a proxy, which would see the token.
    try (var http = new OutboundHttp(new FetchSettings(config.http().userAgent(), PATIENCE))) {
      HttpResponse<byte[]> response = call.apply(http.fetcher()).await();
      if (response.statusCode() >= 300) {
        throw new CommandException(
            json(response.body())
                .path("detail")
                .asText("the node answered with status " + response.statusCode()));
      }
      return response.body();
    } catch (FetchException e) {
      throw noAnswer();
    }
  }

  private JsonNode json(byte[] body) {
    try {
      return body.length == 0 ? Json.object() : Json.parse(new String(body, UTF_8));
    } catch (MalformedException e) {
      throw noAnswer();
    }
  }

  private CommandException noAnswer() {
    return new CommandException(NoAnswer.explain("no Onlooker answers at " + address, config));
  }
}

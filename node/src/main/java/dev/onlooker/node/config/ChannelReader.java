package dev.onlooker.node.config;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Channel;
import dev.onlooker.monitor.alert.Route;
import dev.onlooker.monitor.channel.Alertmanager;
import dev.onlooker.monitor.channel.Destination;
import dev.onlooker.monitor.channel.Elasticsearch;
import dev.onlooker.monitor.channel.Email;
import dev.onlooker.monitor.channel.OAuthClient;
import dev.onlooker.monitor.channel.Opsgenie;
import dev.onlooker.monitor.channel.PagerDuty;
import dev.onlooker.monitor.channel.Script;
import dev.onlooker.monitor.channel.Slack;
import dev.onlooker.monitor.channel.Splunk;
import dev.onlooker.monitor.channel.Teams;
import dev.onlooker.monitor.channel.Webhook;
import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Collectors;

/** One entry of {@code alerts}. No error quotes a value that may be a secret. */
final class ChannelReader {
  private static final Route.Pace DEFAULT_PACE = new Route.Pace(5, Duration.ofMinutes(1));
  private static final Duration DEFAULT_SCRIPT_TIMEOUT = Duration.ofSeconds(30);

  private record Type(String id, Function<ChannelReader, Channel> reader, String keys) {}

  private static final List<Type> TYPES =
      List.of(
          new Type("webhook", ChannelReader::webhook, "url secret format token username password"),
          new Type(
              "alertmanager",
              it -> new Alertmanager(it.at(it.login("Bearer"))),
              "url token username password"),
          new Type("slack", it -> new Slack(it.at(Map.of())), "url"),
          new Type("teams", it -> new Teams(it.at(Map.of())), "url"),
          new Type(
              "pagerduty",
              it -> new PagerDuty(it.at(PagerDuty.DEFAULT_URL, Map.of()), it.token()),
              "url token"),
          new Type(
              "opsgenie",
              it -> new Opsgenie(it.at(Opsgenie.DEFAULT_URL, it.authorized("GenieKey"))),
              "url token"),
          new Type(
              "jsm",
              it -> new Opsgenie(it.at(Opsgenie.JSM_URL, it.authorized("GenieKey"))),
              "url token"),
          new Type("email", ChannelReader::email, "host port tls username password oauth from to"),
          new Type("script", ChannelReader::script, "command timeout"),
          new Type("splunk", ChannelReader::splunk, "url token index sourceType"),
          new Type(
              "elasticsearch", ChannelReader::elasticsearch, "url index token username password"));

  private final Setting entry;
  private final Path folder;

  private ChannelReader(Setting entry, Path folder) {
    this.entry = entry;
    this.folder = folder;
  }

  static List<Route> readAll(Setting alerts, Path folder) {
    var byName = new LinkedHashMap<String, Route>();
    for (Setting entry : alerts.items()) {
      Type type = entry.get("type").oneOf(TYPES, Type::id);
      entry.withKeys(("type name severity kinds logs digest " + type.keys).split(" "));
      String name =
          entry
              .get("name")
              .or(
                  byName.containsKey(type.id) ? type.id + "-" + (byName.size() + 1) : type.id,
                  Text::printable);
      var reader = new ChannelReader(entry, folder);
      if (byName.put(name, reader.route(name, type.reader.apply(reader))) != null) {
        throw entry.error("another channel is named " + Text.quote(name));
      }
    }
    return List.copyOf(byName.values());
  }

  private Route route(String name, Channel channel) {
    Route.Filter filter = filter();
    Optional<Route.Pace> pace = pace();
    // A hook that was written for Cert Spotter expects one run for each certificate.
    boolean oneByOne = channel instanceof Script && !entry.get("digest").isSet();
    return new Route(name, channel, filter, pace, oneByOne ? Optional.empty() : pace);
  }

  private Route.Filter filter() {
    return new Route.Filter(
        entry
            .get("severity")
            .ifSet(least -> least.oneOf(List.of(Alert.Severity.values()), Alert::nameOf))
            .orElse(Alert.Severity.WARNING),
        entry.get("kinds").items().stream()
            .map(kind -> kind.oneOf(List.of(Alert.Kind.values()), Alert::nameOf))
            .collect(Collectors.toSet()),
        entry.get("logs").items().stream().map(Setting::text).collect(Collectors.toSet()));
  }

  private Optional<Route.Pace> pace() {
    Setting digest = entry.get("digest");
    if (!digest.isMapping()) {
      return Optional.of(DEFAULT_PACE).filter(pace -> !digest.isSet() || digest.flag());
    }
    digest.withKeys("after", "every");
    return Optional.of(
        new Route.Pace(
            digest.get("after").count(DEFAULT_PACE.after()),
            digest.get("every").or(DEFAULT_PACE.every(), Durations::parse)));
  }

  private Destination at(Map<String, String> headers) {
    return new Destination(entry.get("url").as(Urls::secret), headers);
  }

  private Destination at(URI usual, Map<String, String> headers) {
    return new Destination(entry.get("url").or(usual, Urls::secret), headers);
  }

  private String token() {
    return token(entry.get("token"));
  }

  static String token(Setting token) {
    return token.as(text -> matching(text, "[!-~]+", "a token, in ASCII and with no spaces"));
  }

  private Map<String, String> authorized(String scheme) {
    return Map.of("Authorization", scheme + " " + token());
  }

  /** A token, a user and password, or nothing. */
  private Map<String, String> login(String scheme) {
    Optional<Email.Login> account = account();
    if (account.isPresent() && entry.get("token").isSet()) {
      throw entry.error("set either token, or username and password");
    }
    return entry.get("token").isSet()
        ? authorized(scheme)
        : account
            .map(
                it ->
                    Map.of(
                        "Authorization",
                        "Basic " + Bytes.utf8(it.username() + ":" + it.password()).base64()))
            .orElse(Map.of());
  }

  private Optional<Email.Login> account() {
    return entry.get("username").isSet() || entry.get("password").isSet()
        ? Optional.of(new Email.Login(entry.get("username").text(), entry.get("password").text()))
        : Optional.empty();
  }

  private Channel webhook() {
    return new Webhook(
        at(login("Bearer")),
        entry.get("secret").ifSet(secret -> secret.as(ChannelReader::hmacKey)),
        entry
            .get("format")
            .ifSet(format -> format.oneOf(List.of("json", "cloudevents"), Function.identity()))
            .equals(Optional.of("cloudevents")));
  }

  /**
   * Standard Webhooks writes a key as {@code whsec_} and base64. Any other text is the key itself.
   */
  private static Bytes hmacKey(String text) throws MalformedException {
    return text.startsWith("whsec_")
        ? Bytes.fromBase64(
            matching(
                text.substring("whsec_".length()),
                "(?=.)([A-Za-z0-9+/]{4})*+([A-Za-z0-9+/]{2}[A-Za-z0-9+/=]=)?",
                "base64 after whsec_"),
            "it")
        : Bytes.utf8(text);
  }

  private Channel splunk() {
    return new Splunk(
        at(authorized("Splunk")),
        entry.get("index").ifSet(Setting::text),
        entry.get("sourceType").or("onlooker:alert", text -> text));
  }

  private Channel elasticsearch() {
    return new Elasticsearch(
        at(login("ApiKey")),
        entry
            .get("index")
            .or(
                "onlooker-alerts",
                text ->
                    matching(
                        text, "[a-z0-9][a-z0-9._-]{0,254}", "an index's name, in lower case")));
  }

  private Channel email() {
    String host =
        entry
            .get("host")
            .as(
                text ->
                    matching(
                        text, "[A-Za-z0-9.-]+", "a host's name or IPv4 address, with no port"));
    boolean local = Fetcher.isLoopback(host);
    Email.Security security =
        entry
            .get("tls")
            .ifSet(tls -> tls.oneOf(List.of(Email.Security.values()), Alert::nameOf))
            .orElse(
                entry.get("port").count(0) == 465
                    ? Email.Security.TLS
                    : local ? Email.Security.NONE : Email.Security.STARTTLS);
    int port =
        entry
            .get("port")
            .count(
                switch (security) {
                  case STARTTLS -> 587;
                  case TLS -> 465;
                  case NONE -> 25;
                });
    if (port > 65535) {
      throw entry.get("port").error("a port is at most 65535");
    }
    Optional<Email.Login> login = entry.get("oauth").ifSet(this::oauthLogin).or(this::account);
    if (login.isPresent() && security == Email.Security.NONE && !local) {
      throw entry
          .get("tls")
          .error("the password would cross the network in the clear; use starttls or tls");
    }
    return new Email(
        host,
        port,
        security,
        login,
        address(entry.get("from")),
        entry.get("to").someItems().stream()
            .flatMap(item -> item.as(ChannelReader::addresses).stream())
            .distinct()
            .toList());
  }

  private Email.Login oauthLogin(Setting oauth) {
    oauth.withKeys("tokenUrl", "clientId", "clientSecret", "scope");
    if (entry.get("password").isSet()) {
      throw entry.error("set either password or oauth");
    }
    URI url = oauth.get("tokenUrl").as(Urls::secret);
    if (!url.getScheme().equalsIgnoreCase("https") && !Fetcher.isLoopback(url.getHost())) {
      throw oauth
          .get("tokenUrl")
          .error("the secret would cross the network in the clear; use https");
    }
    var client =
        new OAuthClient(
            url,
            oauth.get("clientId").text(),
            oauth.get("clientSecret").text(),
            oauth.get("scope").or(OAuthClient.EXCHANGE_ONLINE_SCOPE, text -> text));
    return new Email.Login(
        entry.get("username").or(address(entry.get("from")), text -> text),
        "",
        Optional.of(client));
  }

  private static String address(Setting setting) {
    return setting.as(ChannelReader::bareAddress);
  }

  private static List<String> addresses(String text) throws MalformedException {
    var all = new ArrayList<String>();
    for (String one : text.split("[,;]", -1)) {
      all.add(bareAddress(one));
    }
    return all;
  }

  /** A name before the address, as mail programs copy it, is left out. */
  private static String bareAddress(String text) throws MalformedException {
    return matching(
        text.strip().replaceFirst("^[^<>@]*<(.*)>$", "$1"),
        "[\\w.+=%'-]+@[A-Za-z0-9.-]+",
        "one bare address, such as ops@example.org");
  }

  private Channel script() {
    var command =
        new ArrayList<>(entry.get("command").someItems().stream().map(Setting::text).toList());
    if (command.get(0).contains("/")) {
      Path program = entry.get("command").items().get(0).path(folder);
      if (!Files.isRegularFile(program) || !Files.isExecutable(program)) {
        throw entry
            .get("command")
            .error(
                "its first item is not an executable file; no shell is used, so give arguments as a"
                    + " list");
      }
      command.set(0, program.toString());
    }
    return new Script(
        List.copyOf(command),
        folder,
        entry.get("timeout").or(DEFAULT_SCRIPT_TIMEOUT, Durations::parse));
  }

  private static String matching(String text, String pattern, String expected)
      throws MalformedException {
    if (!text.matches(pattern)) {
      throw new MalformedException("expected " + expected);
    }
    return text;
  }
}

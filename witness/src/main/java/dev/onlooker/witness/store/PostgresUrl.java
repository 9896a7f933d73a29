package dev.onlooker.witness.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.URLDecoder;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.logging.Level;
import java.util.logging.Logger;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.postgresql.Driver;
import org.postgresql.PGProperty;

/**
 * A URL in libpq's form, as the JDBC driver takes it. The driver ignores an option that it does not
 * know, and would then connect in plain text, so those that may be about TLS are checked here. No
 * error quotes the URL, which may hold a password.
 *
 * @param place the hosts, their ports and the database
 */
record PostgresUrl(String place, Map<String, String> options) {
  private static final Pattern FORM =
      Pattern.compile("(?:jdbc:)?postgres(?:ql)?://(?:([^/?#@]*)@)?([^/?#@]+/[^/?#]+)(?:\\?(.*))?");
  private static final Pattern HOST =
      Pattern.compile("(?:[\\w.-]+|\\[[\\p{XDigit}:.]+])(?::[0-9]{1,5})?");
  private static final Pattern ABOUT_TLS =
      Pattern.compile("(?i).*(ssl|tls|gss|cert|crypt|channel|binding|secure|require|verify).*");

  /** The driver's names for the options that libpq spells otherwise. */
  private static final Map<String, PGProperty> LIBPQ_NAMES =
      Map.of(
          "channel_binding", PGProperty.CHANNEL_BINDING,
          "gssencmode", PGProperty.GSS_ENC_MODE,
          "sslnegotiation", PGProperty.SSL_NEGOTIATION,
          "require_auth", PGProperty.REQUIRE_AUTH,
          "connect_timeout", PGProperty.CONNECT_TIMEOUT,
          "application_name", PGProperty.APPLICATION_NAME);

  private static final Map<PGProperty, List<String>> TLS_CHOICES =
      Map.of(
          PGProperty.SSL, List.of("", "true", "false"),
          PGProperty.SSL_MODE, List.of(PGProperty.SSL_MODE.getChoices()),
          PGProperty.SSL_NEGOTIATION, List.of(PGProperty.SSL_NEGOTIATION.getChoices()),
          PGProperty.GSS_ENC_MODE, List.of(PGProperty.GSS_ENC_MODE.getChoices()),
          PGProperty.CHANNEL_BINDING, List.of(PGProperty.CHANNEL_BINDING.getChoices()));

  /** The driver would log the URLs that it refuses. Only a logger that is held keeps its level. */
  private static final Logger DRIVER_LOG = Logger.getLogger("org.postgresql");

  static {
    DRIVER_LOG.setLevel(Level.SEVERE);
  }

  /** A URI cannot hold several IPv6 hosts, so there their brackets are percent-encoded. */
  static URI toUri(String text) throws MalformedException {
    Matcher parts = FORM.matcher(text);
    String encoded =
        parts.matches() && parts.group(2).contains(",")
            ? text.replace("[", "%5B").replace("]", "%5D")
            : text;
    try {
      return new URI(encoded.replaceFirst("^jdbc:", ""));
    } catch (URISyntaxException e) {
      throw wrongForm();
    }
  }

  static PostgresUrl of(URI url) throws MalformedException {
    Matcher parts = FORM.matcher(url.toString());
    if (!parts.matches()) {
      throw wrongForm();
    }
    String[] place = parts.group(2).split("/", 2);
    String hosts = place[0].replace("%5B", "[").replace("%5D", "]");
    if (hosts.toLowerCase(Locale.ROOT).startsWith("%2f")) {
      throw new MalformedException("the JDBC driver has no Unix sockets; give a host and port");
    }
    var options = new HashMap<String, String>();
    if (parts.group(1) != null) {
      String[] login = parts.group(1).replace("+", "%2B").split(":", 2);
      options.put("user", URLDecoder.decode(login[0], UTF_8));
      if (login.length > 1) {
        options.put("password", URLDecoder.decode(login[1], UTF_8));
      }
    }
    var found = new PostgresUrl(hosts + "/" + place[1], options);
    if (!Arrays.stream(hosts.split(",", -1)).allMatch(HOST.asMatchPredicate())
        || Driver.parseURL(found.forDriver(), null) == null) {
      throw wrongForm();
    }
    for (String option : Optional.ofNullable(parts.group(3)).orElse("").split("&", -1)) {
      String[] pair = option.split("=", 2);
      take(pair[0], pair.length > 1 ? URLDecoder.decode(pair[1], UTF_8) : "", options);
    }
    return found;
  }

  private static void take(String name, String value, Map<String, String> options)
      throws MalformedException {
    PGProperty known = LIBPQ_NAMES.getOrDefault(name, PGProperty.forName(name));
    if (known == null) {
      if (ABOUT_TLS.matcher(name).matches() || value.matches("require|verify-.*")) {
        throw new MalformedException(
            "the option "
                + Text.quote(name)
                + " is not understood, and may be about TLS"
                + Arrays.stream(PGProperty.values())
                    .map(PGProperty::getName)
                    .filter(name.replaceAll("[_-]", "")::equalsIgnoreCase)
                    .findFirst()
                    .map(meant -> "; did you mean \"" + meant + "\"?")
                    .orElse("; the usual one is sslmode=verify-full"));
      }
      return;
    }
    List<String> choices = TLS_CHOICES.get(known);
    if (choices != null && !choices.contains(value.toLowerCase(Locale.ROOT))) {
      throw new MalformedException(
          name + " must be one of: " + String.join(", ", choices).replaceFirst("^, ", ""));
    }
    options.put(known.getName(), choices == null ? value : value.toLowerCase(Locale.ROOT));
  }

  private static MalformedException wrongForm() {
    return new MalformedException(
        "expected postgresql://user:password@host:port/database, with any odd characters"
            + " percent-encoded and a comma between several hosts");
  }

  String forDriver() {
    return "jdbc:postgresql://" + place;
  }

  /** Its options, over these defaults. */
  Properties over(Map<String, String> defaults) {
    var all = new Properties();
    all.putAll(defaults);
    all.putAll(options);
    return all;
  }
}

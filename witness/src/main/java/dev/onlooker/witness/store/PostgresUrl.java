package dev.onlooker.witness.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.witness.wire.MalformedException;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.URLDecoder;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.Set;
import java.util.logging.Level;
import java.util.logging.Logger;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.postgresql.Driver;
import org.postgresql.PGProperty;

/**
 * A URL in libpq's form, as the JDBC driver takes it. No error quotes the URL, which may hold a
 * password.
 *
 * @param hosts each with its port, if it has one; or the one folder of a Unix socket
 * @param database percent-encoded
 */
record PostgresUrl(List<String> hosts, String database, Map<String, String> options) {
  private static final Pattern FORM =
      Pattern.compile(
          "(?:jdbc:)?postgres(?:ql)?://(?:([^/?#@]*)@)?([^/?#@]*)(?:/([^/?#]*))?(?:\\?(.*))?");
  private static final Pattern HOST =
      Pattern.compile("([\\w.-]+|\\[[\\p{XDigit}:.]+]|/[^:\\p{Cntrl}]*)(:[0-9]{1,5})?");

  /** libpq takes these parts of a URL as options too. */
  private static final Set<String> PLACE = Set.of("host", "port", "dbname");

  /**
   * The driver would print the URLs that it refuses, and lines of its own beside the failures that
   * it throws. Only a logger that is held keeps its level.
   */
  private static final Logger DRIVER_LOG = Logger.getLogger("org.postgresql");

  static {
    DRIVER_LOG.setLevel(Level.OFF);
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
    var options = new HashMap<String, String>();
    if (parts.group(1) != null) {
      String[] login = parts.group(1).split(":", 2);
      options.put("user", decode(login[0]));
      if (login.length > 1) {
        options.put("password", decode(login[1]));
      }
    }
    var place = new HashMap<String, String>();
    for (String option : Optional.ofNullable(parts.group(4)).orElse("").split("&", -1)) {
      String[] pair = option.split("=", 2);
      String value = pair.length > 1 ? pair[1] : "";
      if (PLACE.contains(pair[0])) {
        place.put(pair[0], value);
      } else {
        PostgresOptions.forDriver(pair[0], URLDecoder.decode(value, UTF_8))
            .ifPresent(known -> options.put(known.getKey(), known.getValue()));
      }
    }
    var found =
        new PostgresUrl(
            hosts(once("host", parts.group(2), place), place.getOrDefault("port", "")),
            once("dbname", Optional.ofNullable(parts.group(3)).orElse(""), place),
            options);
    if (!found.database.matches("[^/?]+") || Driver.parseURL(found.forDriver(), null) == null) {
      throw wrongForm();
    }
    return found;
  }

  /** Release 0.1 ignores the option and libpq obeys it, so two that differ could be two stores. */
  private static String once(String name, String inUrl, Map<String, String> place)
      throws MalformedException {
    String option = place.getOrDefault(name, inUrl);
    if (!inUrl.isEmpty() && !decode(option).equals(decode(inUrl))) {
      throw new MalformedException("the option " + name + " contradicts the rest of the URL");
    }
    return option;
  }

  private static List<String> hosts(String written, String port) throws MalformedException {
    String[] names = decode(written).split(",", -1);
    String[] ports = decode(port).split(",", -1);
    if (ports.length > 1 && ports.length != names.length) {
      throw new MalformedException("give one port, or one for each host");
    }
    var hosts = new ArrayList<String>();
    for (int i = 0; i < names.length; i++) {
      String given = ports[ports.length > 1 ? i : 0];
      String host =
          given.isEmpty() || names[i].endsWith(":" + given) ? names[i] : names[i] + ":" + given;
      if (!HOST.matcher(host).matches()) {
        throw wrongForm();
      }
      if (host.startsWith("/") && names.length > 1) {
        throw new MalformedException("a Unix socket cannot be one of several hosts");
      }
      hosts.add(host);
    }
    return hosts;
  }

  private static String decode(String part) {
    return URLDecoder.decode(part.replace("+", "%2B"), UTF_8);
  }

  private static MalformedException wrongForm() {
    return new MalformedException(
        "expected postgresql://user:password@host:port/database, with any odd characters"
            + " percent-encoded and a comma between several hosts, or for a Unix socket"
            + " postgresql://user@/database?host=/run/postgresql");
  }

  /** The hosts and the database, which are safe to print. */
  String place() {
    return String.join(",", hosts).replace("/", "%2F") + "/" + database;
  }

  private Optional<String> socketFolder() {
    return Optional.of(hosts.get(0))
        .filter(host -> host.startsWith("/"))
        .map(host -> host.split(":", 2)[0]);
  }

  /** The driver has no URL for a socket. Its factory takes the port, and ignores the host. */
  String forDriver() {
    return "jdbc:postgresql://"
        + socketFolder()
            .map(folder -> "127.0.0.1" + hosts.get(0).substring(folder.length()) + "/" + database)
            .orElseGet(this::place);
  }

  /** Its options, over these defaults. */
  Properties over(Map<String, String> defaults) {
    var all = new Properties();
    all.putAll(defaults);
    all.putAll(options);
    socketFolder()
        .ifPresent(
            folder -> {
              PGProperty.SOCKET_FACTORY.set(all, UnixSocketFactory.class.getName());
              all.setProperty("socketFactoryArg", folder);
            });
    return all;
  }
}

package dev.onlooker.witness.store;

import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.postgresql.PGProperty;

/**
 * Checks the options of a PostgreSQL URL. The driver ignores one that it does not know, so a
 * mistyped {@code sslmode} would connect in plain text.
 */
final class PostgresOptions {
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

  /** Ready-made URLs carry these. They tune another client, or ask for what is done anyway. */
  private static final Pattern NEEDLESS =
      Pattern.compile(
          "(pgbouncer|connection_limit|pool_timeout|fallback_application_name|client_encoding"
              + "|keepalives(_idle|_interval|_count)?|tcp_user_timeout|load_balance_hosts)=.*"
              + "|target_session_attrs=(any|read-write|primary)|=");

  private static final Set<PGProperty> SECONDS =
      Set.of(PGProperty.CONNECT_TIMEOUT, PGProperty.SOCKET_TIMEOUT, PGProperty.LOGIN_TIMEOUT);

  private static final Map<PGProperty, List<String>> CHOICES =
      Map.of(
          PGProperty.SSL, List.of("", "true", "false"),
          PGProperty.SSL_MODE, List.of(PGProperty.SSL_MODE.getChoices()),
          PGProperty.SSL_NEGOTIATION, List.of(PGProperty.SSL_NEGOTIATION.getChoices()),
          PGProperty.GSS_ENC_MODE, List.of(PGProperty.GSS_ENC_MODE.getChoices()),
          PGProperty.CHANNEL_BINDING, List.of(PGProperty.CHANNEL_BINDING.getChoices()));

  private PostgresOptions() {}

  /** One option as the driver names it; empty if the driver has no need of it. */
  static Optional<Map.Entry<String, String>> forDriver(String name, String value)
      throws MalformedException {
    if (NEEDLESS.matcher(name + "=" + value).matches()) {
      return Optional.empty();
    }
    PGProperty known = LIBPQ_NAMES.getOrDefault(name, PGProperty.forName(name));
    if (known == null) {
      throw new MalformedException(refusal(name, value));
    }
    if (SECONDS.contains(known) && !value.matches("[0-9]{1,6}")) {
      throw new MalformedException(name + " must be a number of seconds");
    }
    List<String> choices = CHOICES.get(known);
    if (choices != null && !choices.contains(value.toLowerCase(Locale.ROOT))) {
      throw new MalformedException(
          name + " must be one of: " + String.join(", ", choices).replaceFirst("^, ", ""));
    }
    return Optional.of(
        Map.entry(known.getName(), choices == null ? value : value.toLowerCase(Locale.ROOT)));
  }

  private static String refusal(String name, String value) {
    if (name.equals("target_session_attrs")) {
      return "target_session_attrs must be read-write, since a witness writes to its store";
    }
    if (value.isEmpty() && !ABOUT_TLS.matcher(name).matches()) {
      // It may be the rest of a password, and so is not quoted.
      return "an option has no value; write a \"&\" in a password as %26";
    }
    boolean aboutTls = ABOUT_TLS.matcher(name).matches() || value.matches("require|verify-.*");
    String advice =
        aboutTls
            ? "the usual one is sslmode=verify-full"
            : "the options are those of PostgreSQL's JDBC driver";
    return "the option "
        + Text.quote(name)
        + (aboutTls ? " is not understood, and may be about TLS; " : " is not understood; ")
        + Stream.concat(
                Arrays.stream(PGProperty.values()).map(PGProperty::getName),
                LIBPQ_NAMES.keySet().stream())
            .filter(known -> letters(known).equalsIgnoreCase(letters(name)))
            .findFirst()
            .map(meant -> "did you mean \"" + meant + "\"?")
            .orElse(advice);
  }

  private static String letters(String name) {
    return name.replaceAll("[_-]", "");
  }
}

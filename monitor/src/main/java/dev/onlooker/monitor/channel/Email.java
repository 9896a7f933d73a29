package dev.onlooker.monitor.channel;

import dev.onlooker.monitor.alert.Channel;
import dev.onlooker.monitor.alert.Notice;
import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.fetch.FetchSettings;
import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.monitor.fetch.TcpRoute;
import io.vertx.core.Future;
import io.vertx.ext.mail.LoginOption;
import io.vertx.ext.mail.MailClient;
import io.vertx.ext.mail.MailConfig;
import io.vertx.ext.mail.MailMessage;
import io.vertx.ext.mail.MailResult;
import io.vertx.ext.mail.SMTPException;
import io.vertx.ext.mail.StartTLSOptions;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;

/** Plain-text e-mail over SMTP. An alert's later notices are replies to its first. */
public record Email(
    String host, int port, Security security, Optional<Login> login, String from, List<String> to)
    implements Channel {
  private static final int MAX_SUBJECT = 200;

  /** Servers lock an account whose login keeps failing. */
  private static final Duration AFTER_A_FAILED_LOGIN = Duration.ofMinutes(5);

  private static final Set<Integer> ABOUT_THE_LOGIN = Set.of(530, 534, 535, 538);

  /** The mail client tells these two apart from other failures by their messages alone. */
  private static final String NOBODY_ACCEPTED = "no recipient addresses were accepted";

  private static final String RECIPIENT_REFUSED = "recipient address not accepted";

  /** How the connection is protected. STARTTLS is required, never merely tried. */
  public enum Security {
    STARTTLS,
    TLS,
    NONE
  }

  /** An account on the server, with a password or, for XOAUTH2, a client that gets tokens. */
  public record Login(String username, String password, Optional<OAuthClient> oauth) {
    public Login(String username, String password) {
      this(username, password, Optional.empty());
    }

    @Override
    public String toString() {
      return username;
    }
  }

  @Override
  public Future<Integer> send(Notice notice, Outlet outlet) {
    return login
        .flatMap(Login::oauth)
        .map(client -> client.token(outlet.http()))
        .orElse(Future.succeededFuture(login.map(Login::password).orElse("")))
        .compose(credential -> sendToAll(notice, outlet, credential));
  }

  private Future<Integer> sendToAll(Notice notice, Outlet outlet, String credential) {
    var refused = new LinkedHashMap<String, FetchException>();
    return mail(notice, to, outlet, credential)
        .recover(
            failure ->
                String.valueOf(failure.getMessage()).startsWith(NOBODY_ACCEPTED)
                    ? Future.succeededFuture(List.of())
                    : Future.failedFuture(
                        to.size() == 1 && isAboutARecipient(failure)
                            ? explain(failure).adding(" for " + to.get(0))
                            : explain(failure)))
        .compose(
            accepted -> {
              // The client drops the server's reason for passing an address over, so each is tried
              // alone: a full mailbox or greylisting is worth another try, an unknown user is not.
              Future<?> inTurn = Future.succeededFuture();
              for (String address : to.stream().filter(one -> !accepted.contains(one)).toList()) {
                inTurn =
                    inTurn.compose(
                        done ->
                            mail(notice, List.of(address), outlet, credential)
                                .onFailure(failure -> refused.put(address, explain(failure)))
                                .otherwiseEmpty());
              }
              return inTurn.compose(done -> outcome(refused));
            });
  }

  private Future<Integer> outcome(Map<String, FetchException> refused) {
    if (refused.isEmpty()) {
      return Future.succeededFuture(0);
    }
    String why =
        refused.entrySet().stream()
            .map(one -> one.getValue().getMessage() + " for " + one.getKey())
            .collect(Collectors.joining("; "));
    int mildest = refused.values().stream().mapToInt(FetchException::status).min().orElseThrow();
    if (refused.keySet().containsAll(to)) {
      return Future.failedFuture(new FetchException(why, mildest, Duration.ZERO));
    }
    Channel rest = new Email(host, port, security, login, from, List.copyOf(refused.keySet()));
    return Future.failedFuture(
        new PartlySent(
            "only some recipients got the mail: " + why,
            Optional.of(rest).filter(others -> refusal(mildest) == Refusal.FOR_NOW)));
  }

  /** One conversation with the server. Its result is the addresses that the server accepted. */
  private Future<List<String>> mail(
      Notice notice, List<String> recipients, Outlet outlet, String credential) {
    var message =
        new MailMessage()
            .setFrom(from)
            .setTo(recipients)
            .setSubject(subjectOf(notice))
            .setText(notice.subject() + "\n\n" + notice.body() + "\n")
            .addHeader("Auto-Submitted", "auto-generated");
    message.addHeader("References", "<" + notice.id() + "@onlooker.invalid>");
    return outlet
        .http()
        .overTcp(
            security == Security.TLS ? "smtps" : "smtp",
            host,
            port,
            route -> {
              MailConfig settings = settings(route, outlet.settings(), credential);
              MailClient client =
                  MailClient.create(
                      outlet.vertx(), settings.setAllowRcptErrors(recipients.size() > 1));
              // A whole conversation takes several round trips.
              return client
                  .sendMail(message)
                  .timeout(3 * outlet.settings().timeout().toMillis(), TimeUnit.MILLISECONDS)
                  .onComplete(done -> client.close());
            })
        .map(MailResult::getRecipients);
  }

  /** A mail program would decode an RFC 2047 word into any text at all, bidi controls included. */
  static String subjectOf(Notice notice) {
    return Truncation.within(MAX_SUBJECT, notice.title().replace("=?", "= ?"));
  }

  /** RFC 5321, 4.2.1: a request that got a 5xx is not to be repeated as it is. */
  @Override
  public Refusal refusal(int code) {
    return code >= 500 && !ABOUT_THE_LOGIN.contains(code) ? Refusal.OF_THE_NOTICE : Refusal.FOR_NOW;
  }

  @Override
  public Optional<String> retirement() {
    return login
        .filter(account -> account.oauth.isEmpty() && host.equalsIgnoreCase("smtp.office365.com"))
        .map(
            account ->
                "Exchange Online is ending SMTP with a password; set \"oauth\" in its place");
  }

  private MailConfig settings(TcpRoute route, FetchSettings shared, String credential) {
    // The client checks the server's name by default. Setting an algorithm for that turns it off.
    var settings =
        new MailConfig(route.host(), port)
            .setKeepAlive(false)
            // With pipelining, a mail that nobody accepts looks like one whose text is refused.
            .setPipelining(false)
            .setSsl(security == Security.TLS)
            .setStarttls(
                security == Security.STARTTLS ? StartTLSOptions.REQUIRED : StartTLSOptions.DISABLED)
            .setOwnHostname(from.substring(from.lastIndexOf('@') + 1))
            .setLogin(login.isPresent() ? LoginOption.REQUIRED : LoginOption.DISABLED);
    settings
        .setIdleTimeoutUnit(TimeUnit.MILLISECONDS)
        .setIdleTimeout(Math.toIntExact(Math.min(shared.timeout().toMillis(), Integer.MAX_VALUE)));
    login.ifPresent(account -> settings.setUsername(account.username).setPassword(credential));
    login.flatMap(Login::oauth).ifPresent(client -> settings.setAuthMethods("XOAUTH2"));
    route.applyTo(settings);
    return settings;
  }

  private static boolean isAboutARecipient(Throwable failure) {
    return String.valueOf(failure.getMessage()).startsWith(RECIPIENT_REFUSED);
  }

  /** A server's own words may repeat what it was sent. */
  private static FetchException explain(Throwable failure) {
    if (!(failure instanceof SMTPException refused)) {
      return new FetchException("the mail was not sent: " + Fetcher.describe(failure));
    }
    int code = refused.getReplyCode();
    return new FetchException(
        "the mail server answered with code " + code,
        code,
        ABOUT_THE_LOGIN.contains(code) ? AFTER_A_FAILED_LOGIN : Duration.ZERO);
  }
}

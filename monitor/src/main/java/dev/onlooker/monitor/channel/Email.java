package dev.onlooker.monitor.channel;

import dev.onlooker.monitor.alert.Channel;
import dev.onlooker.monitor.alert.Notice;
import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.fetch.FetchSettings;
import dev.onlooker.monitor.fetch.Fetcher;
import io.vertx.core.Future;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.net.PemTrustOptions;
import io.vertx.ext.mail.LoginOption;
import io.vertx.ext.mail.MailClient;
import io.vertx.ext.mail.MailConfig;
import io.vertx.ext.mail.MailMessage;
import io.vertx.ext.mail.SMTPException;
import io.vertx.ext.mail.StartTLSOptions;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;

/** Plain-text e-mail over SMTP. An alert's later notices are replies to its first. */
public record Email(
    String host, int port, Security security, Optional<Login> login, String from, List<String> to)
    implements Channel {
  private static final int MAX_SUBJECT = 200;

  /** How the connection is protected. STARTTLS is required, never merely tried. */
  public enum Security {
    STARTTLS,
    TLS,
    NONE
  }

  /** An account on the server. */
  public record Login(String username, String password) {}

  @Override
  public Future<Integer> send(Notice notice, Outlet outlet) {
    var message =
        new MailMessage()
            .setFrom(from)
            .setTo(to)
            .setSubject(Truncation.within(MAX_SUBJECT, notice.title()))
            .setText(notice.subject() + "\n\n" + notice.body() + "\n")
            .addHeader("Auto-Submitted", "auto-generated");
    message.addHeader("References", "<" + notice.id() + "@onlooker.invalid>");
    MailClient client = MailClient.create(outlet.vertx(), settings(outlet.settings()));
    // A whole conversation takes several round trips.
    return client
        .sendMail(message)
        .timeout(3 * outlet.settings().timeout().toMillis(), TimeUnit.MILLISECONDS)
        .onComplete(done -> client.close())
        .map(0)
        .recover(failure -> Future.failedFuture(new FetchException(describe(failure))));
  }

  private MailConfig settings(FetchSettings shared) {
    // The client checks the server's name by default. Setting an algorithm for that turns it off.
    var settings =
        new MailConfig(host, port)
            .setKeepAlive(false)
            .setSsl(security == Security.TLS)
            .setStarttls(
                security == Security.STARTTLS ? StartTLSOptions.REQUIRED : StartTLSOptions.DISABLED)
            .setOwnHostname(from.substring(from.lastIndexOf('@') + 1))
            .setLogin(login.isPresent() ? LoginOption.REQUIRED : LoginOption.DISABLED);
    settings
        .setIdleTimeoutUnit(TimeUnit.MILLISECONDS)
        .setIdleTimeout(Math.toIntExact(Math.min(shared.timeout().toMillis(), Integer.MAX_VALUE)));
    login.ifPresent(
        account -> settings.setUsername(account.username).setPassword(account.password));
    shared
        .authorities()
        .ifPresent(
            pem ->
                settings.setTrustOptions(new PemTrustOptions().addCertValue(Buffer.buffer(pem))));
    return settings;
  }

  /** A server's own words may repeat what it was sent. */
  private static String describe(Throwable failure) {
    return failure instanceof SMTPException refused
        ? "the mail server answered with code " + refused.getReplyCode()
        : "the mail was not sent: " + Fetcher.describe(failure);
  }
}

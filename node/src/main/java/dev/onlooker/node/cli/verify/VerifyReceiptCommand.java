package dev.onlooker.node.cli.verify;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.monitor.verify.HeadReporter;
import dev.onlooker.monitor.verify.ReceiptVerifier;
import dev.onlooker.node.cli.client.HttpOptions;
import dev.onlooker.node.cli.client.OutboundHttp;
import dev.onlooker.node.cli.terminal.CommandException;
import dev.onlooker.node.config.TextFile;
import dev.onlooker.node.config.Urls;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.agtp.Genesis;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.verify.HeadVerifier;
import dev.onlooker.witness.verify.TrustedKeys;
import dev.onlooker.witness.verify.UnknownLogException;
import dev.onlooker.witness.wire.MalformedException;
import java.net.URI;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
    name = "receipt",
    aliases = {"genesis", "lifecycle"},
    description =
        "Audit an AGTP receipt, an Agent Genesis or a lifecycle stream. It opens a connection only"
            + " for a Genesis, --url or --report.")
final class VerifyReceiptCommand extends VerifySubcommand {
  @Mixin private HeadOptions heads;
  @Mixin private ReceiptOptions options;
  @Mixin private HttpOptions network;
  private @Nullable OutboundHttp http;

  @Override
  Report verify(Path file, TrustedKeys trusted)
      throws MalformedException, BadSignatureException, UnknownLogException {
    byte[] content = read(file);
    ReceiptVerifier verifier = options.verifier(trusted);
    try {
      if (HeadVerifier.isCbor(content)) {
        return (content[0] & 0xe0) == 0xa0
            ? genesis(Genesis.parse(content), verifier)
            : receipt(content, verifier);
      }
      String text = TextFile.decode(content);
      if (text.strip().startsWith("{")) {
        return genesis(Genesis.parse(text.getBytes(UTF_8)), verifier);
      }
      if (text.contains(".") || text.contains(":")) {
        return LifecycleReport.of(verifier.verifyLifecycle(text));
      }
      return receipt(ReceiptOptions.binary(content), verifier);
    } catch (FetchException e) {
      return Report.refusal(
          e.getMessage()
              + (options.url == null
                  ? "; --offline checks what can be checked without the log"
                  : ""));
    } finally {
      if (http != null) {
        http.close();
      }
    }
  }

  private Report receipt(byte[] receipt, ReceiptVerifier verifier)
      throws MalformedException, BadSignatureException, UnknownLogException {
    ReceiptReport report = prepare(verifier);
    return report.of(
        options.url == null
            ? verifier.verify(receipt)
            : verifier.verify(receipt, Urls.secure("--url", options.url), fetcher()),
        false);
  }

  private Report genesis(Genesis genesis, ReceiptVerifier verifier)
      throws MalformedException, BadSignatureException, UnknownLogException {
    ReceiptReport report = prepare(verifier);
    return report.of(
        options.offline
            ? verifier.verifyGenesis(genesis)
            : verifier.verifyGenesis(genesis, fetcher()),
        true);
  }

  /** Adds what a lifecycle stream has no use for. */
  private ReceiptReport prepare(ReceiptVerifier verifier) throws MalformedException {
    var report = new ReceiptReport(heads, options.head != null);
    options.addStatement(verifier);
    verifier.onHead(head -> options.reportTo.forEach(node -> report.reportedTo(show(head, node))));
    return report;
  }

  private URI show(Head head, String node) {
    URI url = Urls.secure("--report", node);
    try {
      HeadReporter.report(head, url, fetcher());
      return url;
    } catch (FetchException e) {
      throw new CommandException("the head was not reported to " + url + ": " + e.getMessage());
    }
  }

  /** Most audits are offline, and are spared the start of an HTTP client. */
  private Fetcher fetcher() {
    if (http == null) {
      http = new OutboundHttp(network.settings());
    }
    return http.fetcher();
  }
}

package dev.onlooker.node.dashboard;

import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.node.Api;
import dev.onlooker.node.ServedCtLog;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.cli.Cli;
import dev.onlooker.node.interop.Interop;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.Optional;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MatchesDashboardIT {
  private static final String MARKUP = "<img src=x onerror=alert(1)><b>bold</b>";

  @TempDir Path temp;
  @AutoClose Browser browser;
  @AutoClose TestNode node;
  @AutoClose final ServedCtLog ct = new ServedCtLog(MARKUP + "\u202e");

  @BeforeEach
  void start() throws Exception {
    Interop.require();
    browser = new Browser(temp);
    browser.setWidth(1280);
    node = new TestNode(temp, "w");
  }

  @Test
  void aMatchAppearsAsTextWithAProofThatVerifiesAndOnlyForTheOperator() throws Exception {
    String own = Base64.getMimeEncoder().encodeToString(ct.issue("www.shop.example"));
    Files.writeString(
        node.folder.resolve("own.pem"),
        "-----BEGIN CERTIFICATE-----\n" + own + "\n-----END CERTIFICATE-----\n");
    node.start(
        TestNode.admin() + ServedCtLog.WATCH_LIST + "expected: [own.pem]\nlogs:\n" + ct.setting());
    String list = node.adminApi().url() + "/#/matches";
    browser.open(node.adminApi().url());
    browser.click("Matches");
    browser.awaitText("www.shop.example", "expected", "Up to date");

    ct.log.add(ct.issue("login.shop.example", MARKUP, "x".repeat(200) + ".example"));
    ct.awaitMatch(node.adminApi(), 2);
    Api.eventually(() -> assertThat(browser.count(".matches tbody tr")).isEqualTo(3));
    assertOnlyText();
    browser.photograph("matches");
    browser.click("Not expected");
    Api.eventually(() -> assertThat(browser.text()).doesNotContain("www.shop.example"));
    browser.click("login.shop.example");
    browser.awaitText("Valid until", "Also logged", MARKUP);
    assertOnlyText();
    browser.setSize(1280, 1400);
    browser.photograph("match");
    verifyDownloads();
    String match = browser.driver.getCurrentUrl();

    browser.setSize(360, 1500);
    DashboardIT.assertFitsAndShows(browser, match, "Verify it yourself");
    browser.photograph("match-narrow");
    DashboardIT.assertFitsAndShows(browser, list, "Logs being read");
    browser.photograph("matches-narrow");
    browser.type("input[type=search]", "nothing-like-it");
    browser.awaitText("There is no such match.");
    assertThat(browser.console()).isEmpty();

    browser.open(node.url() + "/#/logs/" + ct.id());
    browser.awaitText("Error budget");
    assertThat(browser.text()).doesNotContain("Matches", "Entries", "shop.example");
    browser.open(node.url() + "/#/matches");
    browser.awaitText("There is no such page.");
  }

  private void assertOnlyText() {
    assertThat(browser.text()).contains("onerror").doesNotContain("\u202e");
    assertThat(browser.count("main img, main b")).isZero();
  }

  private void verifyDownloads() {
    String[] words =
        browser.find(".snippet pre").getText().replaceFirst("onlooker ", "").split(" ", -1);
    for (int file : new int[] {2, 4}) {
      browser.click("Download the " + (file == 2 ? "proof" : "entry"));
      Path saved = browser.downloads.resolve(words[file]);
      Api.eventually(() -> assertThat(saved).isNotEmptyFile());
      words[file] = saved.toString();
    }
    assertThat(words).contains("--witness");
    assertThat(Cli.run((Object[]) words).out()).startsWith("VERIFIED");
  }

  @Test
  void aLogsPageShowsHowFarItsEntriesAreRead() throws Exception {
    ct.pad(30);
    String admin = TestNode.admin();
    node.start(admin);
    browser.open(node.adminApi().url() + "/#/matches");
    browser.awaitText("This node reads no log's entries.");

    node.start(admin + "logs:\n" + ct.setting());
    browser.awaitText("No entry has matched yet.", "Up to date");
    browser.click(ct.log.origin());
    browser.awaitText("30 of 30");

    ct.alter = (path, body) -> Optional.of(body).filter(kept -> !path.startsWith("tile/data/"));
    ct.pad(10);
    browser.awaitText("30 of 40", "Behind by");
    browser.photograph("reading");
  }
}

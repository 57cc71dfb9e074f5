package org.panelstream.internal.web;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class MailboxTest {
  @Test
  void keepsEventsInOrder() throws InterruptedException {
    Mailbox mailbox = new Mailbox();
    mailbox.removed("a\nb");
    mailbox.removed("c");
    assertThat(mailbox.next(0)).isEqualTo(new Mailbox.Event("removed", "{\"model\":\"a\\nb\"}"));
    assertThat(mailbox.next(0)).isEqualTo(new Mailbox.Event("removed", "{\"model\":\"c\"}"));
  }

  @Test
  void aClientThatNeverReadsIsDroppedAndHoldsNothing() throws InterruptedException {
    Mailbox mailbox = new Mailbox();
    for (int i = 0; i < Mailbox.CAPACITY; i++) {
      mailbox.removed("model");
    }
    assertThat(mailbox.isOpen()).isTrue();
    mailbox.removed("one too many");
    mailbox.removed("and another");
    assertThat(mailbox.isOpen()).isFalse();
    assertThat(mailbox.next(0)).isNull();
  }
}

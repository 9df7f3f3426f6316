#include "card/state.h"

bool vpvr_irq_pending(const struct vpvr_card *card)
{
    return VPVR_REG(card, IRQ_STATUS) & ~VPVR_REG(card, IRQ_MASK);
}

void vpvr_irq_update(struct vpvr_card *card)
{
    const bool level = vpvr_irq_pending(card) && vpvr_pci_may_interrupt(card);
    if (level == card->irq_level)
        return;
    card->irq_level = level;
    if (card->host.set_irq)
        card->host.set_irq(card->host.opaque, level);
}

void vpvr_irq_raise(struct vpvr_card *card, uint32_t bits)
{
    VPVR_REG(card, IRQ_STATUS) |= bits;
    vpvr_irq_update(card);
}

void vpvr_irq_clear(struct vpvr_card *card, uint32_t bits)
{
    VPVR_REG(card, IRQ_STATUS) &= ~bits;
    vpvr_irq_update(card);
}

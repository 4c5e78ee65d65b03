<template>
  <div class="tp-conditions" role="group" :aria-label="label + ': what differs'" tabindex="0">
    <span class="tp-tag">{{ label }}</span>
    <span v-if="rows.length > 9">{{ rows.length }} differences:</span>
    <span v-for="[name, words] in rows" :key="name" class="tp-differs"><b>{{ name }}:</b> {{ words }}</span>
    <span v-if="!rows.length">Made in the same way</span>
  </div>
</template>

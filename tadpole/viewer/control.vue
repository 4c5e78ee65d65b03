<template>
  <div class="tp-control" :class="{ 'tp-refused': error }" :title="control.help">
    <template v-if="kind === 'Number' || kind === 'Words'">
      <label>
        <span>{{ control.label }}</span>
        <input type="text" :value="draft !== null ? draft : error ? refused : value" :aria-invalid="!!error"
               :class="{ 'tp-wide': !control.step, 'tp-text': kind === 'Words' }" @input="draft = $event.target.value" @change="commit">
      </label>
      <input v-if="control.step" type="range" :min="control.low" :max="control.high" :step="control.step"
             :value="draft === null || isNaN(draft) ? value : draft" :aria-label="control.label + ' slider'"
             @input="draft = $event.target.value" @change="commit">
    </template>
    <label v-else-if="kind === 'OneOf'">
      {{ control.label }}
      <!-- A new option can arrive after its value, so the list is made afresh with its options. -->
      <select :key="control.options.join()" :value="value" :aria-label="control.label" @change="enter($event.target.value)">
        <option v-for="option in control.options" :key="option" :value="option">{{ option }}</option>
      </select>
    </label>
    <div v-else-if="kind === 'SomeOf'" class="tp-chips" role="group" :aria-label="control.label || control.help">
      <span v-if="control.label">{{ control.label }}</span>
      <button v-for="(colour, name) in control.colours" :key="name" :aria-pressed="String(value.includes(name))"
              @click="enter(value.includes(name) ? value.filter((other) => other !== name) : [...value, name])">
        <i v-if="colour" :style="{ background: colour }"></i>{{ name }}
      </button>
    </div>
    <label v-else>
      <span>{{ control.label }}</span> <input type="checkbox" :checked="value" @change="enter($event.target.checked)">
    </label>
    <p v-if="error" role="alert">{{ error }}</p>
  </div>
</template>

<script>
module.exports = {
  data: () => ({ draft: null }), // what is being typed or dragged, until the server answers
  watch: {
    value() { this.draft = null; },
    error() { this.draft = null; },
  },
  methods: {
    commit(event) { this.enter(event.target.value); },
  },
};
</script>

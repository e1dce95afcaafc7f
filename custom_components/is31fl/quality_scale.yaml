# How the Integration Quality Scale's rules apply. A custom integration has no tier.
rules:
  # Bronze
  action-setup: done
  appropriate-polling:
    status: done
    comment: The bus worker polls every 10 s by default, and pushes changes to the entities.
  brands:
    status: done
    comment: The icon ships in the brand folder, which Home Assistant reads from 2026.3. Older ones show none.
  common-modules: done
  config-flow: done
  config-flow-test-coverage:
    status: todo
    comment: The rule wants 100%, of the options too. config_flow.py has that, but a few lines in flows/ are not run.
  dependency-transparency:
    status: done
    comment: Both packages are open source and on PyPI. Only smbus2 is known to be published by a public CI.
  docs-actions: done
  docs-conditions:
    status: exempt
    comment: The integration has no conditions.
  docs-high-level-description: done
  docs-installation-instructions: done
  docs-removal-instructions: done
  docs-triggers:
    status: exempt
    comment: The integration has no triggers.
  entity-event-setup: done
  entity-unique-id: done
  has-entity-name: done
  runtime-data: done
  test-before-configure: done
  test-before-setup: done
  unique-config-entry: done

  # Silver
  action-exceptions: done
  config-entry-unloading: done
  docs-configuration-parameters: done
  docs-installation-parameters: done
  entity-unavailable: done
  integration-owner:
    status: todo
    comment: The repository has no public address, so codeowners is empty.
  log-when-unavailable: done
  parallel-updates: done
  reauthentication-flow:
    status: exempt
    comment: I2C has no authentication.
  test-coverage:
    status: done
    comment: CI wants over 95% of the integration as a whole, not of each module.

  # Gold
  devices: done
  diagnostics: done
  discovery:
    status: done
    comment: Bridges are discovered over MQTT. Local chips have no ID register, and share their addresses.
  discovery-update-info:
    status: exempt
    comment: The entry of the bridges stores no address. Each call finds its topic anew.
  docs-data-update: done
  docs-examples:
    status: todo
    comment: The two blueprints are in the repository, but are not published on the blueprint exchange.
  docs-known-limitations: done
  docs-supported-devices: done
  docs-supported-functions: done
  docs-troubleshooting: done
  docs-use-cases: done
  dynamic-devices:
    status: exempt
    comment: An entry is one chip.
  entity-category: done
  entity-device-class: done
  entity-disabled-by-default: done
  entity-translations:
    status: done
    comment: Names are translated. Options of selects are not, as they must equal the bridge's.
  exception-translations:
    status: done
    comment: The reason for a refused value comes from the core, in English, inside a translated text.
  icon-translations: done
  reconfiguration-flow: done
  repair-issues: done
  stale-devices:
    status: exempt
    comment: An entry is one chip, and its device goes with it.

  # Platinum
  async-dependency:
    status: todo
    comment: >-
      The rule allows no exemption, and smbus2 blocks, as Linux has no asynchronous I2C. Each bus
      has one thread, and the event loop never waits on it.
  inject-websession:
    status: exempt
    comment: The integration makes no HTTP requests.
  strict-typing: done

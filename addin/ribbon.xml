<customUI xmlns="http://schemas.microsoft.com/office/2009/07/customui">
  <ribbon>
    <tabs>
      <tab id="pysolverTab" label="Water Allocation">
        <group id="pysolverPlan" label="Plan">
          <menu id="pysolverNew" label="New workbook" size="large" imageMso="FileNew">
            <button id="pysolverNewWater" label="Water allocation" onAction="OnPysolverNewWater"
                    supertip="A workbook filled with the Ajabshir example."/>
            <button id="pysolverNewDistrict" label="Irrigation district" onAction="OnPysolverNewDistrict"
                    supertip="A workbook with months, dams and hectares, filled with an illustrative district."/>
            <button id="pysolverNewEmpty" label="Empty district" onAction="OnPysolverNewEmpty"
                    supertip="A workbook for your own district, by months or ten days. Its Start sheet lists the steps."/>
            <button id="pysolverNewProgram" label="General program" onAction="OnPysolverNewProgram"
                    supertip="A workbook for any fuzzy interval program, with a worked example."/>
          </menu>
          <menu id="pysolverSheets" label="More sheets" size="large" imageMso="SheetInsert">
            <button id="pysolverShowCrops" label="Crops" tag="Crops" onAction="OnPysolverShow"
                    supertip="A town, or any other user that is priced by volume."/>
            <button id="pysolverShowCropTypes" label="Crop types" tag="Crop types" onAction="OnPysolverShow"
                    supertip="Each type's crop coefficients and stage lengths."/>
            <button id="pysolverShowNeeds" label="Needs" tag="Needs" onAction="OnPysolverShow"
                    supertip="A field's irrigation, if you know it."/>
            <button id="pysolverShowRainfall" label="Rainfall" tag="Rainfall" onAction="OnPysolverShow"
                    supertip="Rain at each flow level."/>
            <button id="pysolverShowRules" label="Rules" tag="Rules" onAction="OnPysolverShow"
                    supertip="Flood space, rule curves and required flows."/>
            <button id="pysolverShowPriorities" label="Priorities" tag="Priorities" onAction="OnPysolverShow"
                    supertip="What each Priority is called, and who shares equally."/>
            <button id="pysolverShowCuts" label="Cuts" tag="Cuts" onAction="OnPysolverShow"
                    supertip="Who gets less in a dry year."/>
            <button id="pysolverShowStages" label="Stages" tag="Stages" onAction="OnPysolverShow"
                    supertip="The storages at which cuts and rules set in."/>
            <button id="pysolverShowLakes" label="Lakes" tag="Lakes" onAction="OnPysolverShow"
                    supertip="A lake's area at each storage."/>
            <button id="pysolverShowIntakes" label="Intakes" tag="Intakes" onAction="OnPysolverShow"
                    supertip="Main canals and rights that crops share."/>
            <button id="pysolverShowAlternatives" label="Alternatives" tag="Alternatives" onAction="OnPysolverShow"
                    supertip="Water that can be bought."/>
            <button id="pysolverShowScenarios" label="Scenarios" tag="Scenarios" onAction="OnPysolverShow"
                    supertip="Saved what-ifs for Compare."/>
            <button id="pysolverShowWhatIf" label="What-if" tag="What-if" onAction="OnPysolverShow"
                    supertip="Worksheet functions that solve on every edit."/>
            <menuSeparator id="pysolverDetails"/>
            <button id="pysolverShowTargets" label="Targets" tag="Targets" onAction="OnPysolverShow"
                    supertip="What to promise from each river."/>
            <button id="pysolverShowAllocations" label="Allocations" tag="Allocations" onAction="OnPysolverShow"
                    supertip="The method's own intervals."/>
            <button id="pysolverShowCharts" label="Charts" tag="Charts" onAction="OnPysolverShow"
                    supertip="What each crop gets at each flow level."/>
            <button id="pysolverShowPurchases" label="Purchases" tag="Purchases" onAction="OnPysolverShow"
                    supertip="What to buy at each flow level."/>
            <button id="pysolverShowRiverUse" label="River use" tag="River use" onAction="OnPysolverShow"
                    supertip="What is taken from each river."/>
            <button id="pysolverShowChecks" label="Checks" tag="Checks" onAction="OnPysolverShow"
                    supertip="Every fault and warning."/>
          </menu>
          <button id="pysolverCheck" label="Check inputs" size="large" imageMso="Spelling" onAction="OnPysolverCheck"
                  supertip="Say which step comes next, list every faulty cell and draw the Network, without solving."/>
          <button id="pysolverSolve" label="Solve" size="large" imageMso="MacroPlay" onAction="OnPysolverSolve"
                  supertip="Solve the tables as they are now, and write the result sheets."/>
        </group>
        <group id="pysolverWhatIf" label="What-if">
          <button id="pysolverCompare" label="Compare" size="large" imageMso="WhatIfAnalysisMenu" onAction="OnPysolverCompare"
                  supertip="Solve the base case and every saved scenario, side by side."/>
          <button id="pysolverSweep" label="Sweep" size="large" imageMso="ChartTypeLineInsertGallery" onAction="OnPysolverSweep"
                  supertip="Vary the confidence in prices and capacities, or the input named in Settings, over a range."/>
          <button id="pysolverAnalyse" label="Analyse" size="large" imageMso="ChartTypeColumnInsertGallery" onAction="OnPysolverAnalyse"
                  supertip="Water values, the value of a forecast, and a stress test of the promises."/>
        </group>
        <group id="pysolverHistory" label="Record">
          <button id="pysolverClimate" label="Import climate" size="large" imageMso="ImportTextFile" onAction="OnPysolverClimate"
                  supertip="Fill ET0 and Rain in Periods from a CLIMWAT station's .pen and .cli files. Asks first, and keeps the old values."/>
          <button id="pysolverRecord" label="Import record" size="large" imageMso="ImportTextFile" onAction="OnPysolverRecord"
                  supertip="Put a gauge file (CSV, workbook, USGS or GRDC) into the Record table. Asks first, and keeps the old values."/>
          <button id="pysolverLevels" label="Levels from record" size="large" imageMso="SortAscendingExcel" onAction="OnPysolverLevels"
                  supertip="Make Levels and Flows from the Record table. Asks first, and keeps the old values."/>
          <button id="pysolverReplay" label="Replay" size="large" imageMso="Repeat" onAction="OnPysolverReplay"
                  supertip="Run the plan through the years of the record, with no sight of the future."/>
          <button id="pysolverCompareHistory" label="Compare through history" imageMso="WhatIfAnalysisMenu" onAction="OnPysolverCompareHistory"
                  supertip="Solve the base case and every saved scenario, and run each through the record under the Policy in Settings."/>
          <button id="pysolverSweepHistory" label="Sweep through history" imageMso="ChartTypeLineInsertGallery" onAction="OnPysolverSweepHistory"
                  supertip="Run each point of the sweep through the record. Over a dam's Capacity, that draws storage against yield."/>
          <button id="pysolverReplayScenario" label="Replay a scenario" imageMso="Repeat" onAction="OnPysolverReplayScenario"
                  supertip="Write the whole Replay sheet for one saved scenario."/>
          <button id="pysolverThisMonth" label="This month" size="large" imageMso="DateAndTimeInsert" onAction="OnPysolverThisMonth"
                  supertip="What to release now, from this year's flows so far and Storage now."/>
        </group>
        <group id="pysolverAbout" label="About">
          <button id="pysolverUpgrade" label="Upgrade" size="large" imageMso="FileSaveAs" onAction="OnPysolverUpgrade"
                  supertip="Copy this workbook's tables into today's template. The workbook itself is not changed."/>
          <button id="pysolverHelp" label="Help" size="large" imageMso="Help" onAction="OnPysolverHelp"
                  supertip="Open the manual."/>
          <button id="pysolverDoctor" label="Doctor" size="large" imageMso="ErrorChecking" onAction="OnPysolverDoctor"
                  supertip="Test the installation, and say how to mend it."/>
        </group>
      </tab>
    </tabs>
  </ribbon>
</customUI>
